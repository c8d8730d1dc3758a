import { FAULTS_VARIABLE } from '../core/faults-run.js';
import { DEFAULT_SETTINGS, type Allowance, type Level, type Options, type Settings } from '../core/options.js';
import type { Realm } from '../host/realms/realm.js';
import { parseOptions } from './option-schemas.js';
import { modeFromEnvironment, withOptions } from './parse-options.js';

/** A failure path's leftovers have to be taken back, and its memory and state are nobody's concern. */
const UNDER_FAULTS: Options = { mode: 'fail', kinds: { heap: 'off', sandbox: 'off', state: 'off' } };

/** What a test file and its setup files asked for. They may ask before the setup entry has run. */
export class Preferences {
  settings: Settings;
  readonly allowances: Allowance[] = [];
  /** Set by `leakproof scan`, which prints the findings itself. */
  readonly isQuiet: boolean;
  /** Set for a test file under `leakproof faults`. */
  faultsFolder: string | undefined;
  /** What was passed to each call, in order. */
  readonly #configured: Options[] = [];
  readonly #forcedMode: Level | undefined;
  readonly #forcedReportDir: string | undefined;

  constructor({ process: { env } }: Realm) {
    this.isQuiet = env.LEAKPROOF_QUIET === '1';
    this.#forcedMode = modeFromEnvironment(env);
    this.#forcedReportDir = env.LEAKPROOF_REPORT_DIR || undefined;
    this.settings = this.#combine();
  }

  get isForcedToWarn(): boolean {
    return this.#forcedMode === 'warn';
  }

  get isForcedOff(): boolean {
    return this.#forcedMode === 'off';
  }

  configure(options: unknown): void {
    this.#configured.push(parseOptions(options, 'configure'));
    this.settings = this.#combine();
  }

  /** For the options of the whole run, which its entry has checked. Even an earlier configure() overrides them. */
  configureFirst(options: Options): void {
    this.#configured.unshift(options);
    this.settings = this.#combine();
  }

  /** Called as a test file begins. The runner's own process is only warned of. */
  joinFaults({ process: { env } }: Realm): void {
    this.faultsFolder = env[FAULTS_VARIABLE];
    if (this.faultsFolder) this.settings = this.#combine();
  }

  #combine(): Settings {
    const forced = { mode: this.#forcedMode, reportDir: this.#forcedReportDir };
    const settings = [...this.#configured, forced].reduce(withOptions, DEFAULT_SETTINGS);
    return this.faultsFolder ? { ...withOptions(settings, UNDER_FAULTS), reportDir: undefined } : settings;
  }
}
