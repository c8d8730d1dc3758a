import { applyOptions, DEFAULT_SETTINGS, modeFromEnvironment, type Level, type Settings } from './parse-options.js';
import { followEnvironmentOf } from '../platform/secrets/known.js';
import type { Allowance } from '../verdict/allowances.js';

/** The global object that a test file runs in. Under Jest each file has its own, with its own `process.env`. */
export type Realm = typeof globalThis;

/** What a test file and its setup files asked for. They may ask before the setup entry has run. */
export class Preferences {
  settings: Settings;
  readonly allowances: Allowance[] = [];
  /** Set by `leakproof scan`, which prints the findings itself. */
  readonly isQuiet: boolean;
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
  }

  #overridden(settings: Settings): Settings {
    return {
      ...settings,
      mode: this.#forcedMode ?? settings.mode,
      reportDir: this.#forcedReportDir ?? settings.reportDir,
    };
  }
}

const preferencesByRealm = new WeakMap<Realm, Preferences>();

export function preferencesOf(realm: Realm): Preferences {
  if (!preferencesByRealm.has(realm)) {
    preferencesByRealm.set(realm, new Preferences(realm));
    // Every entry and every explicit check comes by here.
    followEnvironmentOf(realm);
  }
  return preferencesByRealm.get(realm)!;
}

/** Without isolation the next file runs in the same realm, and runs the setup files again. */
export function resetPreferences(realm: Realm): void {
  preferencesByRealm.delete(realm);
}
