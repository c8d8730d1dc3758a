import type { LineDescription } from '../../../src/core/census.js';
import type { Kind } from '../../../src/core/kinds.js';
import { formatBytes, formatCount } from '../../../src/core/units.js';
import type { Growth } from '../judge.js';
import type { SoakFinding } from '../types.js';

const WITH_NO_LINE: Partial<Record<Kind, LineDescription>> = {
  heap: {
    description: 'memory that stays after a collection',
    fix: 'Drop what still refers to it, or give the cache a limit that it reaches within the warm-up.',
  },
  descriptor: {
    description: 'file descriptor, opened by native code',
    fix: 'Close the native object that holds it.',
  },
  socket: {
    description: 'socket, idle and never closed',
    fix: 'Share one agent or client between the requests, or close each.',
  },
};

/** `pg client, checked out and not released` becomes `pg clients`. */
function pluralOf(kind: Kind, description: string): string {
  if (kind === 'heap') return kind;
  const [noun] = description.split(/,| (?:on|of|to|for|with|that) /);
  return noun!.endsWith('ss') ? `${noun}es` : `${noun!.replace(/s$/, '')}s`;
}

export function formatRate({
  kind,
  perThousandRequests: rate,
}: Pick<SoakFinding, 'kind' | 'perThousandRequests'>): string {
  if (kind === 'heap') return `+${formatBytes(rate / 1000)} per request`;
  return `+${rate < 100 ? Number(rate.toPrecision(2)) : formatCount(rate)} per 1,000 requests`;
}

export function toFinding(
  growth: Growth,
  described: LineDescription | undefined,
  heldBy: string | undefined,
): SoakFinding {
  const { kind, amount, perRequest, hasStarvedPool } = growth;
  const { description, fix, source, library } = described ??
    WITH_NO_LINE[kind] ?? { description: kind, fix: 'Close it.' };
  const perThousandRequests = Number((perRequest * 1000).toPrecision(3));
  const cause = source ? `${source.file}:${source.line}` : heldBy?.split('\n')[0];
  const rate = `${pluralOf(kind, description)} ${formatRate({ kind, perThousandRequests })}`;
  return {
    kind,
    summary: [rate, hasStarvedPool && 'until the pool ran dry', cause].filter(Boolean).join(', '),
    description,
    rule: 'growth',
    growth: amount,
    perThousandRequests,
    location: source && `${source.file}:${source.line}:${source.column}`,
    source,
    library,
    heldBy,
    fix,
  };
}
