// A detector knows Node's handle, which the reader does not hold when a library opened the thing. So what a library opened
// is put in that library's terms, or else in terms of the reader's own call.
import { hasTrait } from '../core/kinds.js';
import type { Settings } from '../core/options.js';
import { packageWith } from '../core/package-roles.js';
import { toFinding, type Finding } from '../core/finding.js';
import type { Ledger } from '../core/ledger.js';
import { idiomOf, libraryOf } from '../core/library.js';
import type { Origin } from '../host/stacks/origin.js';
import type { Entry } from '../core/scope.js';
import { isPile } from './due.js';
import { isHousekeeping } from './housekeeping.js';
import { warnOfMockedRelease } from './mocked-release.js';

/** Their detectors know the library's own calls. */
const isKnownToDetector = [packageWith('fetch'), packageWith('websocket')];

const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

const toAllow = ({ kind }: Finding, library: string): string =>
  `allowLeaks({ kind: '${kind}', from: ${quoted(library)} }, ${quoted(`${library} offers no way to release it`)})`;

/** The library's name for its function counts only if the reader has typed it too. */
function nameOfCall({ projectCode }: Ledger, origin: Origin): string {
  const { site } = origin.innerFrames.findLast((frame) => frame.package !== undefined)!;
  const name = /[\w$]{2,}$/.exec(site.getFunctionName() ?? '')?.[0];
  if (name === undefined || !projectCode.isNamedAt(origin.userFrames[0]!, name)) return 'your call on this line';
  return `your call to ${site.isConstructor() ? 'new ' : ''}${name}()`;
}

function adviseWithoutIdiom(ledger: Ledger, finding: Finding, library: string): string {
  const { kind, origin, fix } = finding;
  const hasLine = origin.userFrames.length > 0;
  // A library may well hand over a server or a process, and never does a timer or a listener.
  const ownWay = hasLine
    ? 'Await this call, or stop, close or unmount what it started.'
    : 'Stop, close or unmount what uses it.';
  return [
    hasLine
      ? `It comes from ${nameOfCall(ledger, origin)}.`
      : `${library} opened it with no line of yours on the stack.`,
    hasTrait(kind, 'housekeeping') ? ownWay : fix,
    `If ${library} gives you no way to, import allowLeaks from 'leakproof' and put this at the top of the test file:`,
    toAllow(finding, library),
  ].join(' ');
}

const adviseOnPile = (finding: Finding, library: string): string =>
  [
    `${library} adds one for each call, and has not removed them. Stop or close what each call started.`,
    `If there is nothing to close, upgrade ${library}, or import allowLeaks from 'leakproof' and put this at the top of the test file:`,
    toAllow(finding, library),
  ].join(' ');

const nothingToFix = (library: string): string => `It is kept by ${library} for itself, so there is nothing to fix.`;

function adviseOnGlobal(ledger: Ledger, finding: Finding, name: string, settings: Settings): Finding {
  const library = ledger.projectCode.findPackageThatSpells(name);
  const fix = settings.housekeeping === 'fail' ? finding.fix : nothingToFix(library ?? 'a package');
  return { ...finding, library, fix };
}

function adviseByOpener(ledger: Ledger, entry: Entry, settings: Settings): Finding {
  const finding = { ...toFinding(entry), isHousekeeping: isHousekeeping(ledger, entry) };
  const name = entry.resource.globalName;
  if (name !== undefined) return finding.isHousekeeping ? adviseOnGlobal(ledger, finding, name, settings) : finding;
  const library = libraryOf(finding.origin);
  if (library === undefined) return finding;

  if (isPile(entry) && !finding.isHousekeeping) return { ...finding, fix: adviseOnPile(finding, library) };

  const isNote = finding.isHousekeeping && settings.housekeeping !== 'fail';
  const { idiom, isCalledByPackage, library: named = library } = idiomOf(finding) ?? {};
  // What another package asked for is the reader's to release only if it runs the reader's code.
  const isReaders = hasTrait(finding.kind, 'housekeeping') ? !finding.isHousekeeping : !isCalledByPackage;
  if (idiom && (idiom.isHousekeeping ? finding.isHousekeeping : isReaders)) {
    const withoutFix = isNote ? nothingToFix(named) : adviseWithoutIdiom(ledger, finding, named);
    // A timer's delay says nothing, where an address, a path or an event does.
    const description = finding.kind === 'timer' ? idiom.what : `${idiom.what} (${finding.description})`;
    return { ...finding, library: named, description, fix: idiom.fix ?? withoutFix };
  }
  if (isNote) return { ...finding, fix: nothingToFix(library) };
  if (hasTrait(finding.kind, 'of a driver') || isKnownToDetector.some((isKnown) => isKnown(library))) return finding;
  return { ...finding, fix: adviseWithoutIdiom(ledger, finding, library) };
}

export function advise(ledger: Ledger, entries: Entry[], settings: Settings): Finding[] {
  // One test can leak the same thing thousands of times, and each look reads all of the project's code.
  const fixes = new Map<string, string>();
  return entries.map((entry) => {
    const finding = adviseByOpener(ledger, entry, settings);
    if (!fixes.has(finding.fix)) fixes.set(finding.fix, warnOfMockedRelease(ledger.projectCode, finding.fix));
    return { ...finding, fix: fixes.get(finding.fix)! };
  });
}
