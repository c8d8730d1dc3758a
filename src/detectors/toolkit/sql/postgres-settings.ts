// Reads the statements that set a role, the search path or a custom setting of a PostgreSQL session.
import type { Call } from '../call.js';
import type { SessionSettings, Setting } from './settings.js';
import { functionCalls, literal } from './statements.js';

const SET = /^(re)?set\s+(local\s+|session\s+(?!authorization))?(session\s+authorization|[\w."$]+)\s*(?:=|to\b)?(.*)/is;
const OTHER_NAMES: Record<string, string> = { schema: 'search_path', session_authorization: 'role' };
/** `public` is how most code puts the search path back. */
const DEFAULTS = ['', 'default', 'none', 'null', 'public', '$user,public'];

const plain = (text: string): string => text.replace(/::\w+|["'\s]/g, '').toLowerCase();

function nameOf(written: string): string {
  const name = written.replaceAll('"', '').replace(/\s+/, '_').toLowerCase();
  return Object.hasOwn(OTHER_NAMES, name) ? OTHER_NAMES[name]! : name;
}

/** The others, such as a time zone or a time limit, do not decide whose rows a statement sees. */
const isWatched = (name: string): boolean => name === 'role' || name === 'search_path' || name.includes('.');

function differsQuery(name: string): string {
  if (name === 'search_path') return "select 1 from pg_settings where name = 'search_path' and setting <> reset_val";
  if (name !== 'role') return `select 1 where current_setting(${literal(name)}, true) <> ''`;
  return 'select 1 from pg_stat_activity where pid = pg_backend_pid() and usename <> current_user';
}

export class PostgresSettings {
  constructor(
    private readonly settings: SessionSettings,
    private readonly hasRows: (sql: string) => Promise<boolean>,
  ) {}

  /** For one statement of a script that has run. */
  read(text: string, values: readonly unknown[] | undefined, call: Call, isInTransaction: boolean): void {
    const apply = (name: string | undefined, value: string | undefined, isLocal: boolean): void => {
      if (isLocal || name === undefined) this.settings.shadow(call, name);
      else if (isWatched(name)) this.settings.set(this.#toSetting(name, value), call, isInTransaction);
    };
    const [, resets, extent, written, value] = SET.exec(text) ?? [];
    if (/^discard\s+all\b/i.test(text)) this.settings.reset(call);
    else if (resets && nameOf(written!) === 'all') this.settings.reset(call, (name) => name !== 'role');
    else if (written) apply(nameOf(written), value, /local/i.test(extent ?? ''));

    /** Undefined for an expression. */
    const valueOf = (argument = ''): string | undefined => {
      const [, parameter, constant] = /^(?:\$(\d+)|('[^']*'|true|false|null))(?:::\w+)?$/i.exec(argument) ?? [];
      return parameter ? String(values?.[Number(parameter) - 1]) : constant;
    };
    for (const { args } of functionCalls(text, /set_config/)) {
      const [name, given, isLocal = 'true'] = args.map(valueOf);
      apply(name && nameOf(plain(name)), given, plain(isLocal).startsWith('t'));
    }
  }

  #toSetting(name: string, given: string | undefined): Setting {
    const value = given === undefined ? undefined : plain(given);
    return {
      name,
      what: name === 'role' ? 'PostgreSQL role' : `PostgreSQL setting ${name}`,
      fix:
        `Set it for one transaction only, with SET LOCAL or set_config(…, true). ` +
        `Or run RESET ${name === 'role' ? 'ROLE' : name} in a finally block, before the connection is released.`,
      value,
      isDefault: value !== undefined && DEFAULTS.includes(value),
      confirm: () => this.hasRows(differsQuery(name)),
      reset: () => this.hasRows(`select set_config(${literal(name)}, null, false)`),
    };
  }
}
