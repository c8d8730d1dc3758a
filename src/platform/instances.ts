// The stack of an idle connection or an unref'd timer can be all that keeps a test's objects alive. Detaching a stack
// costs too much to do at each capture, so it is done to all of them before memory is judged.
import type { Session } from 'node:inspector';
import { countCaptures, Origin } from '../ledger/origin.js';
import { warn } from './unmocked.js';

const KEY = 'leakproof.detachStacks';

/** A session in the same thread answers at once. */
function ask<Answer>(session: Session, method: string, parameters: object): Answer {
  let outcome: { error: Error | null; answer: object | undefined } | undefined;
  session.post(method, parameters, (error, answer) => (outcome = { error, answer }));
  if (!outcome?.answer) throw outcome?.error ?? new Error(`${method} gave no answer`);
  return outcome.answer as Answer;
}

/** Probes keep origins in many places, and a list of them would cost every capture. So V8 is asked for them. */
function detachAll(): void {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  const visit = (origins: unknown[]): void => {
    for (const origin of origins) if (origin instanceof Origin) origin.detach();
  };
  Reflect.defineProperty(globalThis, KEY, { configurable: true, value: { prototype: Origin.prototype, visit } });
  try {
    const ours = `globalThis[${JSON.stringify(KEY)}]`;
    type Remote = { objectId: string };
    const { result } = ask<{ result: Remote }>(session, 'Runtime.evaluate', { expression: `${ours}.prototype` });
    const { objects } = ask<{ objects: Remote }>(session, 'Runtime.queryObjects', {
      prototypeObjectId: result.objectId,
    });
    ask(session, 'Runtime.callFunctionOn', {
      objectId: objects.objectId,
      functionDeclaration: `function () { ${ours}.visit(this); }`,
    });
  } finally {
    Reflect.deleteProperty(globalThis, KEY);
    session.disconnect();
  }
}

let capturesDetached = 0;
let isAvailable = true;

/** Takes a full collection, unless no stack is new. */
export function detachStacks(): void {
  if (!isAvailable || capturesDetached === countCaptures()) return;
  capturesDetached = countCaptures();
  try {
    detachAll();
  } catch (error) {
    // A build of Node may lack the inspector, or its permissions may forbid it.
    isAvailable = false;
    warn(`objects that only its stack traces hold may count as alive: ${String(error)}`);
  }
}
