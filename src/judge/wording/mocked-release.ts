// A test that checks for a call to a releasing function often replaces it with a mock. The code then does just as the
// advice says, and nothing is released. The mock is mostly gone by the verdict, so it is looked for in the statements.
import type { Kind } from '../../core/kinds.js';
import { projectCode } from '../../host/realms/project-code.js';
import { statementsOf } from '../../host/realms/statements.js';

const RELEASED_BY: Partial<Record<Kind, string[]>> = {
  timer: ['clearInterval', 'clearTimeout', 'cancelAnimationFrame'],
  listener: ['removeEventListener', 'removeListener', 'off'],
  observer: ['disconnect', 'unobserve'],
};

/** A spy that has no implementation of its own calls the real function, and does not match. */
function isMocked(name: string): boolean {
  const assigned = String.raw`\.${name}\s*=\s*[\w$.]*\b(jest|vi)\s*\.fn\b`;
  const stubbed = String.raw`stubGlobal\(\s*['"]${name}['"]`;
  const spiedOn = String.raw`['"]${name}['"]\s*\)\s*\.mock(Implementation|Return|Resolved)`;
  const pattern = new RegExp([assigned, stubbed, spiedOn].join('|'));
  return projectCode.containing(name).some((source) => pattern.test(source) && pattern.test(statementsOf(source)));
}

/** For one verdict. A test can leak the same thing thousands of times, and each look reads all of the project's code. */
export class MockedReleases {
  readonly #byKind = new Map<Kind, string | undefined>();

  /** The mock may be another test's, or on another object, so the usual fix follows. */
  before(fix: string, kind: Kind): string {
    if (!this.#byKind.has(kind)) this.#byKind.set(kind, RELEASED_BY[kind]?.find(isMocked));
    const mocked = this.#byKind.get(kind);
    if (mocked === undefined) return fix;
    return (
      `The tests replace ${mocked}() with a mock, which releases nothing. ` +
      `If the code calls it already, watch it with a spyOn() that has no implementation. Otherwise: ${fix}`
    );
  }
}
