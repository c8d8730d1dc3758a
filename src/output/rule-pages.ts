import { path } from '../host/built-ins/unspied.js';
import { displayPath } from '../host/files/paths.js';
import { projectRootOf } from '../host/project/project-root.js';

/** The package has its manual beside its code, so a page can be read where there is no network. */
const pageOf = (rule: string): string =>
  displayPath(path.join(projectRootOf(import.meta.dirname), 'docs', 'rules', `${rule}.md`));

/** One line for each rule, with where to read about it. */
export const listRulePages = (judged: { rule?: string | undefined }[]): string[] =>
  [...new Set(judged.flatMap(({ rule }) => rule ?? []))].map((rule) => `Rule ${rule}: ${pageOf(rule)}`);
