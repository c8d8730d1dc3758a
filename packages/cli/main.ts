import { readFileSync } from 'node:fs';
import { printable } from '../../src/core/printable.js';
import { maskText } from '../../src/host/secrets/mask.js';
import { baseline } from './baseline.js';
import { EXIT, InputError, type Command } from './command.js';
import { faults } from './faults.js';
import { heap } from './heap.js';
import { suggest } from './nearest.js';
import { report } from './report.js';
import { scan } from './scan.js';
import { soak } from './soak.js';

const COMMANDS = new Map<string, Command>([
  ['scan', scan],
  ['faults', faults],
  ['report', report],
  ['baseline', baseline],
  ['soak', soak],
  ['heap', heap],
]);

const HELP = `Usage: leakproof <command> [options]

Commands:
${[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(15)}${summary}`).join('\n')}

Options:
  -h, --help     Show this help, or a command's
  -v, --version  Show the version

Exit codes: 0 fine, 1 the suite failed (scan) or leaks (faults, soak), 2 bad usage or input, 3 a fault in leakproof.`;

const isHelp = (arg: string): boolean => arg === '--help' || arg === '-h';

function version(): string {
  return (JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')) as { version: string }).version;
}

function show(text: string): number {
  console.log(text);
  return EXIT.fine;
}

function dispatch([name, ...args]: string[]): number | Promise<number> {
  if (name === undefined) {
    console.error(HELP);
    return EXIT.badInput;
  }
  if (isHelp(name) || name === 'help') return show(COMMANDS.get(args[0] ?? '')?.help ?? HELP);
  if (name === '--version' || name === '-v') return show(version());
  const command = COMMANDS.get(name);
  if (!command) {
    const hint = suggest(name, [...COMMANDS.keys(), '--help', '--version']) || ' See --help.';
    throw new InputError(`Unknown ${name.startsWith('-') ? 'option' : 'command'} "${name}".${hint}`);
  }
  const options = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  return options.some(isHelp) ? show(command.help) : command.run(args);
}

try {
  process.exitCode = await dispatch(process.argv.slice(2));
} catch (error) {
  const isInput = error instanceof InputError;
  const lines = isInput ? [error.message] : String((error as Error).stack ?? error).split('\n');
  console.error(`leakproof: ${lines.map(maskText).map(printable).join('\n')}`);
  process.exitCode = isInput ? EXIT.badInput : EXIT.fault;
}
