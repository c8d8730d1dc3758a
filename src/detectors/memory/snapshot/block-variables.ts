// A snapshot has no names for variables that are declared in a block, and Vitest wraps each module in one.
// The inspector has them, for as long as the objects keep the ids of the snapshot.
import type { Debugger, Runtime, Session } from 'node:inspector';
import { listScripts } from '../../../host/stacks/scripts.js';
import { functionsIn } from './follow.js';
import type { HeapGraph } from './graph.js';
import { findExport } from './module-exports.js';
import { isScope, type RetainerTree } from './retainers.js';

/** Each question walks the whole heap. */
const MOST_FUNCTIONS_ASKED = 8;

type Functions = Iterable<number | undefined>;

/** A session with its own thread answers at once. Undefined when it refuses, as for an object that has died since. */
function ask<Answer>(session: Session, method: string, params: object): Answer | undefined {
  let answer: Answer | undefined;
  session.post(method, params, (error, result) => (answer = error ? undefined : (result as Answer)));
  return answer;
}

const propertiesOf = (session: Session, objectId: string | undefined): Runtime.GetPropertiesReturnType | undefined =>
  objectId === undefined ? undefined : ask(session, 'Runtime.getProperties', { objectId, ownProperties: true });

function propertiesOfNode(session: Session, id: number): Runtime.GetPropertiesReturnType | undefined {
  const found = ask<{ result: Runtime.RemoteObject }>(session, 'HeapProfiler.getObjectByHeapObjectId', {
    objectId: String(id),
  });
  return propertiesOf(session, found?.result.objectId);
}

/** Node and Jest keep it as `filename`, and Vite as `file`. A snapshot lacks the text of a joined or sliced string. */
export function fileOfModule(session: Session, id: number): string | undefined {
  const property = propertiesOfNode(session, id)?.result.find(({ name }) => name === 'filename' || name === 'file');
  const value: unknown = property?.value?.value;
  return typeof value === 'string' ? value : undefined;
}

/** Any of them would give the answer, but one that only V8's own handles held may have died since the snapshot. */
function internalOfFirstLiving(
  session: Session,
  graph: HeapGraph,
  functions: Functions,
  name: string,
): Runtime.RemoteObject | undefined {
  let asked = 0;
  for (const node of functions) {
    const properties = node === undefined ? undefined : propertiesOfNode(session, graph.id(node));
    if (properties) return properties.internalProperties?.find((property) => property.name === name)?.value;
    if ((asked += 1) === MOST_FUNCTIONS_ASKED) break;
  }
  return undefined;
}

export function fileOfFunction(session: Session, graph: HeapGraph, functions: Functions): string | undefined {
  const location = internalOfFirstLiving(session, graph, functions, '[[FunctionLocation]]')?.value as
    Debugger.Location | undefined;
  return location && listScripts({ session }).find(({ scriptId }) => scriptId === location.scriptId)?.url;
}

function findVariable(session: Session, graph: HeapGraph, functions: Functions, valueId: number): string | undefined {
  const scopes = internalOfFirstLiving(session, graph, functions, '[[Scopes]]');
  const isTheValue = ({ value }: Runtime.PropertyDescriptor): boolean =>
    value?.objectId !== undefined &&
    ask<{ heapSnapshotObjectId: string }>(session, 'HeapProfiler.getHeapObjectId', { objectId: value.objectId })
      ?.heapSnapshotObjectId === String(valueId);

  for (const { value: scope } of propertiesOf(session, scopes?.objectId)?.result ?? []) {
    const variable =
      scope?.description === 'Global' ? undefined : propertiesOf(session, scope?.objectId)?.result.find(isTheValue);
    if (variable) return variable.name;
  }
  return undefined;
}

function* nearestFirst(graph: HeapGraph, nearest: number, scope: number): Functions {
  yield nearest;
  yield* functionsIn(graph, scope);
}

/** Tells the tree the names of the last such variable, and of the exports, on the way to the node. */
export function nameBlockVariable(session: Session, graph: HeapGraph, tree: RetainerTree, node: number): void {
  const steps = tree.stepsTo(node);
  for (const { from, edge } of steps) {
    const exported = findExport(graph, from);
    if (exported) tree.variables.set(edge, exported.name);
  }
  const index = steps.findLastIndex(
    ({ from, edge, to }) => isScope(graph, from) && !isScope(graph, to) && graph.edgeType(edge) !== 'context',
  );
  const closure = steps.slice(0, Math.max(0, index)).findLast(({ to }) => !isScope(graph, to));
  const step = steps[index];
  const name =
    step && closure && findVariable(session, graph, nearestFirst(graph, closure.to, step.from), graph.id(step.to));
  if (name) tree.variables.set(step.edge, name);
}
