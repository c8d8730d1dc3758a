import { subscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import { collectAll, collectYoung } from '../../../src/host/v8/collector.js';
import { maskData } from '../../../src/host/secrets/mask.js';
import {
  codeBytes,
  countOpenPools,
  explainSinceMark,
  markHeap,
  watchServer,
} from '../../../src/run/entry-points/server.js';
import type { Agent } from '../protocol.js';
import { Sampler } from '../vitals.js';

/** Holders down to this share of the largest are named, so that a large leak does not hide a smaller one. */
const LEAST_SHARE = 1 / 20;
/** Less than this comes and goes in any server, and a snapshot itself leaves 64 KiB. */
const NOISE_BYTES = 96 * 1024;

export function startAgent(ports: number[]): Agent {
  const census = watchServer();
  const sampler = new Sampler();
  let isServing = false;
  let highestOldId = 0;
  subscribe('net.server.socket', (message) => {
    isServing ||= ports.includes((message as { socket: Socket }).socket.localPort ?? 0);
  });

  return {
    begin: () => census.turnPage(),
    isServing: () => isServing,
    countOpen: () => census.countOpen(),
    sample() {
      census.dropClosed();
      const code = sampler.apart(() => {
        collectAll();
        // Buffers leave the reading one collection after they die.
        collectYoung();
        return codeBytes().all;
      });
      const vitals = sampler.read();
      // Counting comes last. It reads WeakRefs, which would carry every dead target through this turn's collection.
      return { vitals, codeBytes: code, pool: countOpenPools(), ...census.take() };
    },
    describe: (lines) => census.describe(lines),
    async markHeap() {
      highestOldId = await markHeap();
    },
    async findHolders(isBesideResources) {
      const search = { highestOldId, leastShare: LEAST_SHARE, isBesideResources };
      // Here, since the server may have secrets that it did not inherit.
      const holders = maskData(await explainSinceMark(search));
      return holders.filter(({ bytes }, rank) => bytes >= NOISE_BYTES || (rank === 0 && !isBesideResources));
    },
  };
}
