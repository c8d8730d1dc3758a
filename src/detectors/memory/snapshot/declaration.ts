// Finds the file, and if it can the line, of the variable or export with which a path starts.
import type { Session } from 'node:inspector';
import { isOwnFile } from '../../../host/stacks/frames.js';
import { displayPath, toPath } from '../../../host/files/paths.js';
import { linesOf } from '../../../host/files/source-files.js';
import { path } from '../../../host/built-ins/unspied.js';
import { fileOfFunction, fileOfModule } from './block-variables.js';
import { follow, functionsIn, nodesOf } from './follow.js';
import type { HeapGraph } from './graph.js';
import { findExport } from './module-exports.js';
import { IDENTIFIER, isScope, type NamedStep } from './retainers.js';

interface Home {
  file: string | undefined;
  name: string;
}

function propertyTo(graph: HeapGraph, object: number, value: number): string | undefined {
  for (let edge = graph.firstEdges[object]!; edge < graph.firstEdges[object + 1]!; edge += 1)
    if (graph.edgeTarget(edge) === value && graph.edgeType(edge) === 'property') return graph.edgeName(edge);
  return undefined;
}

/** The modules, as CommonJS or a runner keeps them, that export what the path starts with. */
function* exportersOf(session: Session, graph: HeapGraph, [first, second]: NamedStep[]): Generator<Home> {
  for (const module of nodesOf(graph, 'object')) {
    const all = follow(graph, module, 'property', 'exports');
    // Vitest puts those of a CommonJS module below `default`.
    for (const exports of [follow(graph, all, 'property', 'default'), all]) {
      if (exports === undefined) continue;
      // All that a module exports has no name there, but its parts have.
      const names =
        exports === first!.to
          ? [second?.type === 'property' && second.name, first!.name]
          : [propertyTo(graph, exports, first!.to)];
      for (const name of names) if (name) yield { file: fileOfModule(session, graph.id(module)), name };
    }
  }
}

/** A snapshot has no positions for variables. The text of the source has, and needs no source map. */
function lineOf(file: string, name: string): number | undefined {
  const word = `${name.replaceAll('$', '\\$')}(?![$\\w])`;
  const declaration = new RegExp(
    `^\\s*(?:(?:export\\s+(?:default\\s+)?)?(?:const|let|var|class|function)\\s+${word}|(?:module\\.)?exports\\.${word}\\s*=(?!=))`,
  );
  const lines = linesOf(file);
  const found = lines.flatMap((text, index) =>
    declaration.test(text) && !/=\s*require\(/.test(text) ? index + 1 : [],
  );
  // `exports.cache = cache` only passes on what was declared. Of two declarations, either may be the one.
  const declared = found.filter((line) => !/^\s*(module\.)?exports\./.test(lines[line - 1]!));
  const [only, ...others] = declared.length > 0 ? declared : found;
  return others.length === 0 ? only : undefined;
}

export interface Declaration {
  name: string;
  file: string;
  line: number | undefined;
}

/** Undefined for a global, and for Node's own variables. */
export function findDeclaration(session: Session, graph: HeapGraph, steps: NamedStep[]): Declaration | undefined {
  const [first] = steps;
  if (!first) return undefined;
  // A scope does not know its script, but a function that was made inside it does.
  const functions = isScope(graph, first.from) ? functionsIn(graph, first.from) : [findExport(graph, first.from)?.body];
  // A module that exports it is nearer to it than a scope, which may have imported it.
  const homes: Home[] = [
    ...exportersOf(session, graph, steps),
    { file: fileOfFunction(session, graph, functions), name: first.name },
  ];
  const places = homes.flatMap(({ file: script, name }) => {
    const file = toPath(script ?? '');
    return path.isAbsolute(file) && !isOwnFile(file) && IDENTIFIER.test(name)
      ? { name, file, line: lineOf(file, name) }
      : [];
  });
  return places.find(({ line }) => line !== undefined) ?? places[0];
}

/** Such as ` (sessions is at src/store.js:4)`. */
export function describeDeclaration(session: Session, graph: HeapGraph, steps: NamedStep[]): string {
  const place = findDeclaration(session, graph, steps);
  if (!place) return '';
  const { name, file, line } = place;
  return ` (${name} is ${line === undefined ? `in ${displayPath(file)}` : `at ${displayPath(file)}:${line}`})`;
}
