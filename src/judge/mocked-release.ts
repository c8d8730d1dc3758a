// A test that checks for a call to a releasing function often replaces it with a mock. The code then does just as the
// advice says, and nothing is released. The mock is mostly restored before the verdict, so it is found by its text.
import type { ProjectCode } from '../host/realms/project-code.js';

const OTHER_NAMES: Record<string, string> = { off: 'removeListener' };

function listCalls(fix: string): string[] {
  const names = fix.match(/\w+(?=\(\))/g) ?? [];
  return names.flatMap((name) => (Object.hasOwn(OTHER_NAMES, name) ? [name, OTHER_NAMES[name]!] : [name]));
}

/** A spy that has no implementation of its own calls the real function, and does not match. */
function patternOfMock(name: string): RegExp {
  const mock = String.raw`[\w$.]*\b(jest|vi)\s*\.fn\b`;
  const assigned = String.raw`\.${name}\s*=\s*${mock}`;
  const stubbed = String.raw`stubGlobal\(\s*['"]${name}['"]`;
  const spiedOn = String.raw`['"]${name}['"]\s*\)\s*\.mock(Implementation|Return|Resolved)`;
  return new RegExp([assigned, stubbed, spiedOn].join('|'));
}

/** The mock may be another test's, or on another object, so the usual fix follows. */
export function warnOfMockedRelease(projectCode: ProjectCode, fix: string): string {
  const mocked = listCalls(fix).find((name) => projectCode.matches(patternOfMock(name)));
  if (mocked === undefined) return fix;
  return [
    `The tests replace ${mocked}() with a mock, which releases nothing.`,
    `If the code calls it already, watch it with a spyOn() that has no implementation.`,
    `Otherwise: ${fix}`,
  ].join(' ');
}
