// The probes of a server under load. None uses an async hook, since those would cost it a good part of its throughput.
import type { Socket } from 'node:net';
import timers from 'node:timers';
import { startSynchronousContext } from '../../../src/ledger/context.js';
import { PROBES } from '../../../src/probes/index.js';
import { domProbes } from '../../../src/probes/dom/index.js';
import { fetchResponses } from '../../../src/probes/node/fetch-responses.probe.js';
import { globals } from '../../../src/probes/node/globals.probe.js';
import { nativeDescriptors } from '../../../src/probes/node/native-descriptors.probe.js';
import { nativeReads, nativeReadsByCall } from '../../../src/probes/node/native-reads.probe.js';
import { tempProbes } from '../../../src/probes/node/temp/temp.probe.js';
import { ports } from '../../../src/probes/node/ports.probe.js';
import { delayOf, isOver, repeats } from '../../../src/probes/node/timer-origins.js';
import { timers as timersByHook } from '../../../src/probes/node/timers.probe.js';
import { announceRealm, install, type Probe } from '../../../src/probes/toolkit/watch.js';
import { watchers } from '../../../src/probes/node/watchers.probe.js';
import { userCollections } from '../../../src/probes/node/user-collections.probe.js';
import { Origin } from '../../../src/ledger/origin.js';
import type { Resource } from '../../../src/ledger/entry.js';

const LEFT_OUT = new Set([
  timersByHook,
  // A server has no verdict that would let go of them.
  fetchResponses,
  ports,
  watchers,
  ...domProbes,
  nativeDescriptors,
  nativeReads,
  globals,
  userCollections,
  ...tempProbes,
]);

function timerResource(timer: NodeJS.Timeout): Resource {
  const delay = Math.round(delayOf(timer));
  return {
    kind: 'timer',
    // An interval that is unref'd piles up all the same.
    status: () => (isOver(timer) ? 'closed' : timer.hasRef() || repeats(timer) ? 'idle' : 'dormant'),
    describe: () =>
      repeats(timer)
        ? { description: `interval, every ${delay} ms`, fix: 'Keep its handle and pass it to clearInterval().' }
        : { description: `timeout of ${delay} ms`, fix: 'Keep its handle and pass it to clearTimeout().' },
  };
}

const timersByCall: Probe = {
  name: 'timers',
  install(watch) {
    for (const name of ['setTimeout', 'setInterval'] as const) {
      watch.after<unknown, NodeJS.Timeout>(timers, name, (_self, _args, timer) => watch.open(timerResource(timer)));
      Reflect.set(globalThis, name, timers[name]);
    }
  },
};

const acceptedSockets: Probe = {
  name: 'accepted sockets',
  install(watch) {
    watch.onChannel<{ socket: Socket }>('net.server.socket', ({ socket }) => {
      const resource: Resource = {
        kind: 'socket',
        status: () => (socket.destroyed ? 'closed' : socket.readableEnded ? 'idle' : 'dormant'),
        describe: () => ({
          description: 'accepted socket, left open after the client has gone',
          fix: "Call socket.end() when it emits 'end'.",
        }),
      };
      watch.open(resource, Origin.UNKNOWN);
    });
  },
};

export function installProbes(): void {
  startSynchronousContext();
  install([timersByCall, acceptedSockets, nativeReadsByCall, ...PROBES.filter((probe) => !LEFT_OUT.has(probe))]);
  announceRealm(globalThis);
}
