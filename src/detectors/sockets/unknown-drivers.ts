// A detector knows a driver's classes by their methods. If a release renames those, only the driver's sockets give it away.
import type { DetectorName } from '../../core/disabled.js';
import type { Origin } from '../../core/origin.js';
import type { Watch } from '../toolkit/watch.js';

/** An unknown client is still reported as a socket, but nothing would tell of an unknown pool's checkouts. */
const DETECTORS: Record<string, DetectorName> = {
  pg: { name: 'pg', kind: 'pool' },
  'pg-pool': { name: 'pg', kind: 'pool' },
  mysql2: { name: 'mysql2', kind: 'pool' },
};

/** Reading a stack is dear, so only the first few sockets to each address are looked at. */
const LOOKS = { perAddress: 5, addresses: 1000 };

export function watchForUnknownDrivers(watch: Watch): (address: string, origin: Origin) => void {
  const looks = new Map<string, number>();
  return (address, origin) => {
    const count = looks.get(address) ?? 0;
    if (count >= LOOKS.perAddress || looks.size >= LOOKS.addresses) return;
    looks.set(address, count + 1);
    for (const name of origin.packages)
      if (Object.hasOwn(DETECTORS, name) && !watch.parts.knows(name)) watch.noteUnknown(DETECTORS[name]!);
  };
}
