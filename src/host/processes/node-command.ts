// Commands that start Node, and how an agent gets into each process that they start.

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

/** The value of NODE_OPTIONS with which every Node process loads the file: first, or after what Plug'n'Play needs. */
export function preloading(file: string, options = ''): string {
  const preload = `--require ${JSON.stringify(file)}`;
  return (process.versions.pnp ? [options, preload] : [preload, options]).join(' ').trim();
}
