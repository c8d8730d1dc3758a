// What goes beside the failure of a test or hook that has timed out.
import { groupBy } from '../core/group-by.js';
import type { Remark } from '../core/leak.js';
import type { Origin } from '../core/origin.js';
import { printable } from '../core/printable.js';
import type { Scope } from '../core/scope.js';
import type { Holder, Wait } from '../core/wait.js';
import { maskText } from '../host/secrets/mask.js';
import { displayLocation, locate } from '../host/stacks/location.js';
import { framesToBlame } from '../judge/wording/groups.js';

const MOST_SHOWN = 6;

/** With the caller, since the line itself may be in a helper that all go through. */
function placeOf(origin: Origin): string {
  const [first, ...callers] = framesToBlame(origin).slice(0, 3).map(locate);
  const caller = callers.find(({ file, line }) => file !== first!.file || line !== first!.line);
  return [first ?? [], caller ?? []].flat().map(displayLocation).join(', called from ');
}

/** Each text once, with how often it came. */
function tally(texts: string[], indent: string): string[] {
  const counted = [...groupBy(texts, (text) => text)].map(
    ([text, { length }]) => `${indent}${length > 1 ? `${length} × ` : ''}${text}`,
  );
  const hidden = counted.splice(MOST_SHOWN).length;
  return [...counted, ...(hidden > 0 ? [`${indent}and ${hidden} more`] : [])];
}

export function describeWaits(waits: Wait[], scope: Scope, titleOf: (test: Scope) => string | undefined): Remark {
  const formatHolder = ({ description, origin, owner }: Holder): string => {
    const test = owner?.test;
    const whose = test ? ` of ${test === scope ? 'this test' : `"${titleOf(test)}"`}` : '';
    return printable([`held by ${description}${whose}`, placeOf(origin)].filter(Boolean).join(', at '));
  };
  const formatWait = ({ description, origin, holders, fix }: Wait): string =>
    [printable(description), printable(placeOf(origin)), ...tally(holders.map(formatHolder), '  '), fix]
      .filter(Boolean)
      .join('\n  ');
  const paragraphs = [
    'leakproof found what it was waiting for when it timed out',
    ...tally(waits.map(formatWait), '  '),
  ];
  const message = `${maskText(paragraphs.join('\n\n'))}\n`;
  return { name: 'Note', message, stack: `Note: ${message}` };
}
