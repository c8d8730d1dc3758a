// Node's helpers as they were when the engine loaded. A test's spy neither counts leakproof's calls nor answers them.
import os from 'node:os';
import nodePath from 'node:path';
import url from 'node:url';
import util from 'node:util';

export const { tmpdir } = os;
export const { fileURLToPath, pathToFileURL } = url;
export const { inspect } = util;
export const types = { ...util.types };

/** What the functions of node:path call in turn, by looking it up. */
const INNER_CALLS = [
  { holder: nodePath, key: 'resolve', original: nodePath.resolve },
  { holder: nodePath, key: 'normalize', original: nodePath.normalize },
  { holder: process, key: 'cwd', original: process.cwd },
];

function pastSpies<Args extends unknown[]>(helper: (...args: Args) => string): (...args: Args) => string {
  return (...args) => {
    const spied = INNER_CALLS.filter(({ holder, key, original }) => Reflect.get(holder, key) !== original);
    const spies = spied.map(({ holder, key }): unknown => Reflect.get(holder, key));
    for (const { holder, key, original } of spied) Reflect.set(holder, key, original);
    try {
      return helper(...args);
    } finally {
      spied.forEach(({ holder, key }, index) => Reflect.set(holder, key, spies[index]));
    }
  };
}

export const path = {
  ...nodePath,
  join: pastSpies(nodePath.join),
  relative: pastSpies(nodePath.relative),
  resolve: pastSpies(nodePath.resolve),
};
