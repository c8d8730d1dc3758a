// Advice for what a library has opened, where the catalogue has none.
import { hasTrait, type Kind } from '../../core/kinds.js';
import type { Origin } from '../../core/origin.js';
import type { Candidate } from '../../core/scope.js';
import { quoted } from '../../core/words.js';
import { projectCode } from '../../host/realms/project-code.js';
import { adviseInComponent } from './components.js';

/** Room for what a transformer puts between a call's position and its name, such as `new __vite_ssr_import_0__.`. */
const AROUND_A_NAME = 30;

export const toAllow = (kind: Kind, library: string): string =>
  "import allowLeaks from 'leakproof' and put this at the top of the test file: " +
  `allowLeaks({ kind: '${kind}', from: ${quoted(library)} }, ${quoted(`${library} offers no way to release it`)})`;

/** The library's name for its function counts only if the reader has typed it too. */
function nameOfCall({ innerFrames, userFrames: [line] }: Origin): string {
  const { site } = innerFrames.findLast((frame) => frame.package !== undefined)!;
  const name = /[\w$]{2,}$/.exec(site.getFunctionName() ?? '')?.[0] ?? '';
  const [position, reach] = [line!.site.getPosition(), name.length + AROUND_A_NAME];
  const around = projectCode.of(line!.file).slice(Math.max(0, position - reach), position + reach);
  if (!name || !around.split(/[^\w$]+/).includes(name)) return 'your call on this line';
  return `your call to ${site.isConstructor() ? 'new ' : ''}${name}()`;
}

function undoing(candidate: Candidate, origin: Origin): string {
  if (origin.userFrames.length === 0) return 'Stop, close or unmount what uses it.';
  const fix =
    candidate.kind === 'listener' || candidate.kind === 'observer'
      ? 'Undo that, as with the function that it returns, or a destroy(), dispose() or off().'
      : 'Await this call, or stop, close or unmount what it started.';
  return adviseInComponent(fix, candidate, origin);
}

export function adviseWithoutIdiom(candidate: Candidate, origin: Origin, library: string): string {
  const { kind, fix } = candidate;
  return [
    origin.userFrames.length > 0
      ? `It comes from ${nameOfCall(origin)}.`
      : `${library} opened it with no line of yours on the stack.`,
    // A library may well hand over a server or a process, and never does a timer or a listener.
    hasTrait(kind, 'housekeeping') ? undoing(candidate, origin) : fix,
    `If ${library} gives you no way to, ${toAllow(kind, library)}`,
  ].join(' ');
}

export const adviseOnPile = (library: string): string =>
  `${library} adds one for each call, and has not removed them. Stop or close what each call started. ` +
  `If there is nothing to close, upgrade ${library}, or ${toAllow('listener', library)}`;

export const nothingToFix = (library = 'a package'): string =>
  `It is kept by ${library} for itself, so there is nothing to fix.`;
