// A variable that holds one block of memory has room for no second, so nothing piles up in it as in a collection.
import type { Session } from 'node:inspector';
import { authorshipOf } from '../../../host/stacks/frames.js';
import { nameBlockVariable } from './block-variables.js';
import { findDeclaration } from './declaration.js';
import type { HeapGraph } from './graph.js';
import { labelOf } from './labels.js';
import type { RetainerTree } from './retainers.js';

const BLOCK = /^(\w*Array|\w*Buffer)$/;

/** Names the variable of a package whose value is `owner`, if that is a Buffer or an array. */
export function findPackageVariable(
  session: Session,
  graph: HeapGraph,
  tree: RetainerTree,
  owner: number,
): string | undefined {
  if (!BLOCK.test(labelOf(graph, owner) ?? '')) return undefined;
  nameBlockVariable(session, graph, tree, owner);
  const steps = tree.stepsFromName(owner, owner);
  const variable = steps.length === 1 ? findDeclaration(session, graph, steps) : undefined;
  return variable && authorshipOf(variable.file)?.source === 'package'
    ? `${variable.file} ${variable.name}`
    : undefined;
}
