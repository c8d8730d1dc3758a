import { DEFAULT_SETTINGS, type Allowance, type Level, type Settings } from '../core/options.js';
import type { Realm } from '../host/realms/realm.js';
import { applyOptions, modeFromEnvironment } from './parse-options.js';

/** What a test file and its setup files asked for. They may ask before the setup entry has run. */
export class Preferences {
  settings: Settings;
  readonly allowances: Allowance[] = [];
  /** Set by `leakproof scan`, which prints the findings itself. */
  readonly isQuiet: boolean;
  /** What was passed to each call, in order. */
  readonly #configured: unknown[] = [];
  readonly #forcedMode: Level | undefined;
  readonly #forcedReportDir: string | undefined;

  constructor({ process: { env } }: Realm) {
    this.isQuiet = env.LEAKPROOF_QUIET === '1';
    this.#forcedMode = modeFromEnvironment(env);
    this.#forcedReportDir = env.LEAKPROOF_REPORT_DIR || undefined;
    this.settings = this.#overridden(DEFAULT_SETTINGS);
  }

  get isForcedToWarn(): boolean {
    return this.#forcedMode === 'warn';
  }

  get isForcedOff(): boolean {
    return this.#forcedMode === 'off';
  }

  configure(options: unknown): void {
    this.settings = this.#overridden(applyOptions(this.settings, options));
    this.#configured.push(options);
  }

  /** For the options of the whole run. A call of configure() overrides them, even one that came first. */
  configureFirst(options: unknown): void {
    this.#configured.unshift(options);
    this.settings = DEFAULT_SETTINGS;
    for (const each of this.#configured.splice(0)) this.configure(each);
  }

  #overridden(settings: Settings): Settings {
    return {
      ...settings,
      mode: this.#forcedMode ?? settings.mode,
      reportDir: this.#forcedReportDir ?? settings.reportDir,
    };
  }
}
