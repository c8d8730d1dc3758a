// What a module's text says about where state may change. The code only says where to look.
import { ownership } from '../../host/async/ownership.js';
import { statementsOf } from '../../host/realms/statements.js';

export const GLOBAL_OBJECT = '(?:globalThis|global|window|self)';
/** `holder.key =`, or `holder, 'key'` as stubs and `defineProperty` take it. */
const WRITE = new RegExp(
  String.raw`\b(${GLOBAL_OBJECT}|console|process(?:\.std(?:out|err))?|document|navigator|performance|crypto|[A-Z]\w+(?:\.prototype)?)` +
    String.raw`\)?(?:\.([\w$]+) ?=[^=>]|, ?['"]([\w$]+)['"])`,
  'g',
);
const IMPORT = /(?:require\(|import_*\(|from )['"](?:node:)?([a-z_]+)(?:\/promises)?['"]/g;
const SPELLED_NAME = /\benv(?:\.([\w$]+)|\[['"](\w+)['"]\])/g;
/** The environment is handed on whole, or indexed by a name that is worked out. */
const ANY_NAME = /\bprocess(?:[\w$]*\.default)?\.env\b(?!\.|\[['"]\w+['"]\])|\benv\[[^'"]|dotenv|loadEnv/;

export interface Spelled {
  writes: { path: string; key: string }[];
  /** Of Node's modules, among others. */
  imports: string[];
  variables: string[];
  maySetAnyVariable: boolean;
}

function scan(source: string): Spelled {
  return {
    writes: Array.from(source.matchAll(WRITE), ([, path, assigned, named]) => ({
      path: path!,
      key: assigned ?? named!,
    })),
    imports: Array.from(source.matchAll(IMPORT), ([, name]) => name!),
    variables: Array.from(source.matchAll(SPELLED_NAME), ([, field, quoted]) => field ?? quoted!),
    maySetAnyVariable: ANY_NAME.test(source),
  };
}

/** Each sandbox compiles the project's modules again, and a test file only once. */
export class SpelledModules {
  readonly #byFile = new Map<string, { text: string; spelled: Spelled }>();

  /** A comment that says where to look costs nothing, unless what is found there counts. */
  read(file: string, text: string, isStrict: boolean): Spelled {
    const code = (): string => text.split('\n//# sourceMappingURL=', 1)[0]!;
    if (isStrict) return scan(statementsOf(code()));
    if (file === ownership.file?.path) return scan(code());
    if (this.#byFile.get(file)?.text !== text) this.#byFile.set(file, { text, spelled: scan(code()) });
    return this.#byFile.get(file)!.spelled;
  }
}
