// An assignment leaves no stack, so its line is looked for in the project's files as the user wrote them.
import type { Origin } from '../../core/origin.js';
import { linesOf } from '../../host/files/source-files.js';
import { projectCode } from '../../host/realms/project-code.js';
import { siteAt } from '../../host/stacks/site-copies.js';
import { Stack } from '../../host/stacks/stack.js';

const BEGINS_TEST_OR_HOOK = /^\s*(test|it|describe|(before|after)(Each|All))\b/;
const COMMENT = /^\s*(\/\/|\*)/;

interface Line {
  file: string;
  index: number;
  text: string;
}

export class WrittenLines {
  readonly #byFile = new Map<string, Line[]>();

  constructor(private readonly testFile: string) {}

  /** A line in the body of the test with this name, or else the only one there is. It never picks among several. */
  find(writing: RegExp, testsName: string | undefined): Origin {
    const writes = ({ text }: Line): boolean => writing.test(text) && !COMMENT.test(text);
    const own = testsName ? this.#bodyOf(testsName).find(writes) : undefined;
    const [line, other] = own
      ? [own]
      : [...projectCode.list().keys()].flatMap((file) => this.#linesOf(file).filter(writes));
    if (!line || other) return Stack.UNKNOWN;
    const site = siteAt(line.file, line.index + 1, line.text.search(/\S/) + 1);
    return new Stack([Object.assign(site, { isOriginal: true })]);
  }

  #bodyOf(name: string): Line[] {
    const lines = this.#linesOf(this.testFile);
    const [first, other] = lines.filter(({ text }) => [...`'"\``].some((quote) => text.includes(quote + name + quote)));
    if (!first || other) return [];
    const next = lines.find(({ index, text }) => index > first.index && BEGINS_TEST_OR_HOOK.test(text));
    return lines.slice(first.index, next?.index);
  }

  #linesOf(file: string): Line[] {
    if (!this.#byFile.has(file))
      this.#byFile.set(
        file,
        linesOf(file).map((text, index) => ({ file, index, text })),
      );
    return this.#byFile.get(file)!;
  }
}
