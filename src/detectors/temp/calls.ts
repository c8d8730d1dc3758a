// The functions of node:fs that can make a path, and how to hear that a call has ended.
import fs from 'node:fs';
import type { Watch } from '../toolkit/watch.js';

export interface Maker {
  name: string;
  /** Which argument is the path that it makes. */
  target: 0 | 1;
  /** It can make a directory. */
  makesTree?: boolean;
  makesParents?: boolean;
  /** The first argument is moved to the target. */
  moves?: boolean;
  /** Whether these arguments can make anything. */
  applies?(args: unknown[]): boolean;
}

const canCreate = ([, flags]: unknown[]): boolean =>
  typeof flags === 'number' ? (flags & fs.constants.O_CREAT) !== 0 : typeof flags === 'string' && /[wa]/.test(flags);

export const MAKERS: readonly Maker[] = [
  { name: 'open', target: 0, applies: canCreate },
  { name: 'writeFile', target: 0 },
  { name: 'appendFile', target: 0 },
  { name: 'mkdir', target: 0, makesTree: true, makesParents: true },
  { name: 'copyFile', target: 1 },
  { name: 'cp', target: 1, makesTree: true, makesParents: true },
  { name: 'rename', target: 1, makesTree: true, moves: true },
  { name: 'link', target: 1 },
  { name: 'symlink', target: 1 },
];

export type Ending = (error: unknown, value?: unknown) => void;
type Form = (proceed: () => unknown, args: unknown[], end: Ending) => unknown;

const synchronous: Form = (proceed, _args, end) => {
  const value = proceed();
  end(undefined, value);
  return value;
};

const withCallback: Form = (proceed, args, end) => {
  const last = args.findLastIndex((argument) => typeof argument === 'function');
  const callback = args[last];
  if (typeof callback !== 'function') return synchronous(proceed, args, end);
  args[last] = function (this: unknown, ...results: unknown[]): unknown {
    end(results[0], results[1]);
    return Reflect.apply(callback, this, results);
  };
  return proceed();
};

/** The caller gets a new promise, so that a rejection still counts as unhandled. */
const promised: Form = (proceed, _args, end) =>
  Promise.resolve(proceed()).then(
    (value) => {
      end(undefined, value);
      return value;
    },
    (error: unknown) => {
      end(error);
      throw error;
    },
  );

/** Follows each form of a function that this Node has. `begin` returns undefined for a call of no interest. */
export function followCalls(watch: Watch, name: string, begin: (args: unknown[]) => Ending | undefined): void {
  const forms: [object, string, Form][] = [
    [fs, `${name}Sync`, synchronous],
    [fs, name, withCallback],
    [fs.promises, name, promised],
  ];
  for (const [target, key, form] of forms) {
    if (!(key in target)) continue;
    watch.around(target, key, (proceed, _fs, args) => {
      const ending = begin(args);
      if (!ending) return proceed();
      const end = watch.guard(ending);
      try {
        return form(proceed, args, end);
      } catch (error) {
        end(error);
        throw error;
      }
    });
  }
}
