import { maskData } from '../../src/host/secrets/mask.js';
import { analyseSnapshot, SnapshotError } from '../../src/run/entry-points/snapshots.js';
import { parseArguments, parseCount } from './arguments.js';
import { EXIT, InputError, type Command } from './command.js';
import { describeSwap, formatAnalysis } from './heap-text.js';
import { startProgress, toJson } from './terminal.js';

const FORMAT_VERSION = 1;
const DEFAULT_LIMIT = 10;

export const heap: Command = {
  summary: 'Say what holds the memory in a heap snapshot, or what grew between two',
  help: `Usage: leakproof heap [earlier.heapsnapshot] <file.heapsnapshot> [options]

Lists leak suspects and detached DOM nodes in a snapshot from Node or Chrome, each with the path
that holds it. Given two snapshots of one process, it also lists growth by constructor.

Options:
  --json     Print JSON instead of text
  --top <n>  The most entries in each list (default ${DEFAULT_LIMIT})`,

  run(args) {
    const { values, positionals: files } = parseArguments(args, { json: { type: 'boolean' }, top: { type: 'string' } });
    if (files.length < 1 || files.length > 2) throw new InputError('Give one or two snapshots. See --help.');
    const limit = parseCount('--top', values.top ?? DEFAULT_LIMIT);
    try {
      const found = analyseSnapshot(files.at(-1)!, { earlierFile: files.at(-2), limit, onProgress: startProgress() });
      const analysis = maskData(found);
      if (found.snapshots[0]!.file !== files[0]) console.error(describeSwap(analysis));
      console.log(values.json ? toJson({ formatVersion: FORMAT_VERSION, ...analysis }) : formatAnalysis(analysis));
      return EXIT.fine;
    } catch (error) {
      if (error instanceof SnapshotError) throw new InputError(error.message);
      if (error instanceof RangeError && /allocation failed/i.test(error.message))
        throw new InputError('The snapshot is too large for the memory that is free.');
      throw error;
    }
  },
};
