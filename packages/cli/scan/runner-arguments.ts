// Joins the arguments of a test script with those that were given to scan.
import type { Program } from './test-script.js';

const VITEST_COMMANDS = /^(run|watch|dev|related)$/;
const ALIASES: Record<string, string> = {
  c: 'config',
  t: 'testnamepattern',
  r: 'root',
  i: 'runinband',
  w: 'maxworkers',
};
/** A scan runs once, and ends. */
const INTERACTIVE = ['watch', 'watchall', 'ui', 'open'];

function optionNameOf(word: string): string | undefined {
  const name = /^--?(?:no-)?([^=]+)/.exec(word)?.[1]?.replaceAll('-', '').toLowerCase();
  return name && (ALIASES[name] ?? name);
}

/** What follows an option that has no `=`, up to the next one, is taken for its value. */
function without(args: string[], names: Set<string | undefined>): string[] {
  let isDropping = false;
  return args.filter((word) => {
    const name = optionNameOf(word);
    if (name === undefined) return !isDropping;
    isDropping = names.has(name) && !word.includes('=');
    return !names.has(name);
  });
}

/** An option that is given replaces the script's, since the runners refuse most options twice. */
export function joinArguments(runner: Program, ofScript: string[], given: string[]): string[] {
  const isCommand = (word = ''): boolean => runner === 'vitest' && VITEST_COMMANDS.test(word);
  const [scripted, own] = [ofScript, given].map((args) => args.slice(Number(isCommand(args[0])))) as [
    string[],
    string[],
  ];
  const kept = without(
    scripted.filter((word) => !INTERACTIVE.includes(optionNameOf(word) ?? '')),
    new Set(own.map(optionNameOf)),
  );
  const command = [given[0], ofScript[0]].find(isCommand) === 'related' ? ['related'] : [];
  // Words that come first cannot be taken for the value of one of the script's options.
  const firstOption = own.findIndex((word) => word.startsWith('-'));
  const filters = firstOption === -1 ? own : own.slice(0, firstOption);
  return [...command, ...filters, ...kept, ...own.slice(filters.length)];
}
