import type { Scope } from '../../core/scope.js';
import type { TestFile } from '../../core/test-file.js';
import { workingDirectory } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { projectRootOf } from '../../host/project/project-root.js';
import type { FileTitles } from '../../baseline/file-baseline.js';
import type { Titles } from '../../baseline/passes.js';

/** A title can be made from a path, which differs between checkouts. So a stored one lacks the project's root. */
export class StoredTitles implements FileTitles {
  #root: string | undefined;

  constructor(
    private readonly file: TestFile,
    private readonly titleOf: (culprit: Scope) => string | undefined,
  ) {}

  get root(): string {
    return (this.#root ??= projectRootOf(workingDirectory));
  }

  #portable(title: string): string {
    return path.dirname(this.root) === this.root ? title : title.replaceAll(this.root + path.sep, '');
  }

  of(culprit: Scope): string | null {
    const title = this.titleOf(culprit);
    return title === undefined ? null : this.#portable(title);
  }

  listTests(): ReturnType<TestFile['listTests']> {
    return this.file.listTests().map(({ title, willRun }) => ({ title: this.#portable(title), willRun }));
  }

  list(): Titles {
    const tests = this.listTests();
    const titlesOf = (some: typeof tests): Set<string> => new Set(some.map(({ title }) => title));
    return { all: titlesOf(tests), running: titlesOf(tests.filter(({ willRun }) => willRun)) };
  }
}
