// Turns the arguments of a test script and of scan into one `ng test` for each project that they select.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { isUnitTestBuilder, type Target } from './angular-targets.js';
import { joinArguments } from './runner-arguments.js';

/** Their value may be spelled like a project's name. */
const TAKES_NAME = /^(-c|--configuration|--filter|--include|--exclude|--test-name-pattern)$/;

function takeProjects(args: string[], targets: Target[]): { named: Target[]; rest: string[] } {
  const found = args.map((word, index) =>
    TAKES_NAME.test(args[index - 1] ?? '')
      ? undefined
      : targets.find(({ project }) => word === project || word === `--project=${project}`),
  );
  const rest = args.filter((word, index) => !found[index] && !(word === '--project' && found[index + 1]));
  return { named: found.filter((target) => target !== undefined), rest };
}

/** leakproof's own messages select a file as the runner would, and `ng` would take that for a project. */
function takeFiles(given: string[]): { files: string[]; rest: string[] } {
  const words = given.filter((word) => word !== '--runTestsByPath');
  const end = words.findIndex((word) => !existsSync(word));
  const files = end === -1 ? words : words.slice(0, end);
  return { files: files.map((file) => path.resolve(file)), rest: words.slice(files.length) };
}

/** The innermost project that holds it. */
const ownerOf = (file: string, targets: Target[]): Target | undefined =>
  targets
    .filter(({ folder }) => (file + path.sep).startsWith(folder + path.sep))
    .sort((a, b) => b.folder.length - a.folder.length)[0];

function selecting(file: string, { builder }: Target, root: string): string {
  const relative = path.relative(root, file).replaceAll(path.sep, '/');
  if (isUnitTestBuilder(builder)) return `--include=${relative}`;
  return `--test-path-patterns=${relative.replace(/[$()*+.?[\]^{|}]/g, '\\$&')}`;
}

/** `ng` takes a flag's value as a word of its own too. */
const withValuesJoined = (args: string[]): string[] =>
  args.flatMap((word, index) => {
    const isValue = (at: number): boolean =>
      /^(true|false)$/.test(args[at] ?? '') && /^-[^=]+$/.test(args[at - 1] ?? '');
    return isValue(index) ? [] : isValue(index + 1) ? `${word}=${args[index + 1]}` : word;
  });

export function listCommands(
  root: string,
  targets: Target[],
  ofScript: string[],
  given: string[],
): { target: Target; args: string[] }[] {
  const scripted = takeProjects(withValuesJoined(ofScript), targets);
  const own = takeProjects(withValuesJoined(given), targets);
  const { files, rest } = takeFiles(own.rest);
  const owners = targets.filter((target) => files.some((file) => ownerOf(file, targets) === target));
  const chosen = [own.named, owners, scripted.named].find((list) => list.length > 0) ?? targets;
  return chosen.map((target) => {
    const ownFiles = files.filter((file) => own.named.length > 0 || (ownerOf(file, targets) ?? target) === target);
    const options = joinArguments('ng', scripted.rest, [
      ...rest,
      ...ownFiles.map((file) => selecting(file, target, root)),
    ]);
    // The builder watches in a terminal, whatever its runner is told.
    return { target, args: ['test', target.project, ...joinArguments('ng', options, ['--watch=false'])] };
  });
}
