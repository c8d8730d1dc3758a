// The places outside a sandbox in which a test file's code can leave a function: all files share Node's own modules.
import { EventEmitter } from 'node:events';
import { loadedNodeModules } from '../../../host/built-ins/private-fields.js';
import { types } from '../../../host/built-ins/unspied.js';

export interface Slot {
  role: 'patch' | 'listener';
  /** Such as `https.request`, or `'drain' on process.stdout`. */
  name: string;
  value: unknown;
}

/** From a module to a class, its prototype and a method. */
const DEPTH = 3;

const isObject = (value: unknown): value is object => Object(value) === value && !types.isProxy(value);

function listenersOn(emitter: EventEmitter, name: string): Slot[] {
  const { eventNames, listeners } = EventEmitter.prototype;
  return eventNames
    .call(emitter)
    .flatMap((event) =>
      listeners
        .call(emitter, event)
        .map((value): Slot => ({ role: 'listener', name: `'${String(event)}' on ${name}`, value })),
    );
}

/** It calls no getter, and so runs none of the user's code. */
export function listSharedSlots(isOfSandbox: (value: unknown) => boolean): Slot[] {
  const { stdout, stderr } = process;
  const { promises } = process.getBuiltinModule('node:fs');
  const behindGetters = { 'process.stdout': stdout, 'process.stderr': stderr, 'fs.promises': promises };
  const builtIns = [...loadedNodeModules()];
  const agents = builtIns.flatMap(([name, exports]): [string, unknown][] =>
    /^https?$/.test(name) ? [[`${name}.globalAgent`, (exports as { globalAgent: unknown }).globalAgent]] : [],
  );
  let level: [string, unknown][] = [
    ...builtIns,
    ...agents,
    ...Object.entries({ process, ...behindGetters, globalThis }),
  ];
  const seen = new Set<object>();
  const slots: Slot[] = [];
  for (let depth = 0; depth < DEPTH; depth += 1) {
    const next: typeof level = [];
    for (const [name, holder] of level) {
      if (!isObject(holder) || seen.has(holder) || isOfSandbox(holder)) continue;
      seen.add(holder);
      if (holder instanceof EventEmitter) slots.push(...listenersOn(holder, name));
      for (const key of Object.getOwnPropertyNames(holder).filter((each) => !/^_(events|cache)$/.test(each))) {
        const { value, get } = Object.getOwnPropertyDescriptor(holder, key) as { value?: unknown; get?: unknown };
        if (isOfSandbox(value ?? get)) slots.push({ role: 'patch', name: `${name}.${key}`, value: value ?? get });
        if (depth + 1 < DEPTH && isObject(value)) next.push([`${name}.${key}`, value]);
      }
    }
    level = next;
  }
  return slots.filter(({ value }) => isOfSandbox(value));
}
