// Asks V8 for every live instance of a class.
import type { Session } from 'node:inspector';

const KEY = 'leakproof.instances';

/** A session in the same thread answers at once. */
function ask<Answer>(session: Session, method: string, parameters: object): Answer {
  let outcome: { error: Error | null; answer: object | undefined } | undefined;
  session.post(method, parameters, (error, answer) => (outcome = { error, answer }));
  if (!outcome?.answer) throw outcome?.error ?? new Error(`${method} gave no answer`);
  return outcome.answer as Answer;
}

/** Takes a full collection. Throws where Node lacks the inspector, or its permissions forbid it. */
export function visitInstances(prototype: object, visit: (instances: unknown[]) => void): void {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  Reflect.defineProperty(globalThis, KEY, { configurable: true, value: { prototype, visit } });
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
