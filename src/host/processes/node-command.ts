// Commands that start Node, and how an agent gets into each process that they start.
import { path } from '../built-ins/unspied.js';
import { OWN_DIRECTORY } from '../stacks/frames.js';

const LAUNCHERS = 'npm|npx|pnpm|yarn|corepack|tsx|nodemon';
const LAUNCHER = new RegExp(String.raw`(^|[\\/])(${LAUNCHERS})(-cli)?(\.[cm]?js)?$|[\\/]tsx[\\/]dist[\\/]cli\.`);
const NODE = new RegExp(
  String.raw`(^|[\s\\/"])(node|ts-node|${LAUNCHERS})(\.exe|\.cmd)?($|[\s"])|node_modules[\\/]\.bin[\\/]`,
);

/** Whether the script only starts another. */
export const isLauncher = (script = ''): boolean => LAUNCHER.test(script);

/** A guess, on which only a line in the summary rests. A shell has its command as its last argument. */
export const startsNode = ([program = '', ...args]: string[]): boolean =>
  NODE.test(program) || (/^(-c|\/c)$/.test(args.at(-2) ?? '') && NODE.test(args.at(-1)!));

/** The value of NODE_OPTIONS with which every Node process loads this file of the engine's. */
export const preloading = (name: string, options = ''): string =>
  `--require ${JSON.stringify(path.join(OWN_DIRECTORY, 'engine', name))} ${options}`.trim();
