import { applyOptions, DEFAULT_SETTINGS, modeFromEnvironment, type Level, type Settings } from './options.js';
import type { Allowance } from './verdict/allowances.js';

/** The global object that a test file runs in. Under Jest each file has its own, with its own `process.env`. */
export type Realm = typeof globalThis;

/** What a test file and its setup files asked for. They may ask before the setup entry has run. */
export class Preferences {
  settings: Settings;
  readonly allowances: Allowance[] = [];
  readonly #forcedMode: Level | undefined;

  constructor(realm: Realm) {
    this.#forcedMode = modeFromEnvironment(realm.process.env);
    this.settings = { ...DEFAULT_SETTINGS, mode: this.#forcedMode ?? DEFAULT_SETTINGS.mode };
  }

  get isForcedOff(): boolean {
    return this.#forcedMode === 'off';
  }

  configure(options: unknown): void {
    const settings = applyOptions(this.settings, options);
    this.settings = { ...settings, mode: this.#forcedMode ?? settings.mode };
  }
}

const preferencesByRealm = new WeakMap<Realm, Preferences>();

export function preferencesOf(realm: Realm): Preferences {
  const preferences = preferencesByRealm.get(realm) ?? new Preferences(realm);
  preferencesByRealm.set(realm, preferences);
  return preferences;
}

/** Without isolation the next file runs in the same realm, and runs the setup files again. */
export function resetPreferences(realm: Realm): void {
  preferencesByRealm.delete(realm);
}
