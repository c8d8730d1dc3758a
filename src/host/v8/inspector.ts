// Questions to V8 that JavaScript cannot ask.
import type { Debugger, Runtime, Session } from 'node:inspector';

const KEY = 'leakproof.inspected';

/** A session in the same thread answers at once. */
export function ask<Answer>(session: Session, method: string, parameters: object): Answer {
  let outcome: { error: Error | null; answer: object | undefined } | undefined;
  session.post(method, parameters, (error, answer) => (outcome = { error, answer }));
  if (!outcome?.answer) throw outcome?.error ?? new Error(`${method} gave no answer`);
  return outcome.answer as Answer;
}

/** Takes values to the inspector, which knows them by ids, and back. */
export interface Inspector {
  session: Session;
  idOf(value: object): string;
  valueOf(objectId: string): unknown;
}

/** Throws where Node lacks the inspector, or its permissions forbid it. */
export function inspecting<T>(work: (inspector: Inspector) => T): T {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connect();
  const slot: { value?: unknown } = {};
  const expression = `globalThis[${JSON.stringify(KEY)}].value`;
  Reflect.defineProperty(globalThis, KEY, { configurable: true, value: slot });
  try {
    return work({
      session,
      idOf(value) {
        slot.value = value;
        return ask<{ result: { objectId: string } }>(session, 'Runtime.evaluate', { expression }).result.objectId;
      },
      valueOf(objectId) {
        ask(session, 'Runtime.callFunctionOn', {
          objectId,
          functionDeclaration: `function () { ${expression} = this; }`,
        });
        return slot.value;
      },
    });
  } finally {
    Reflect.deleteProperty(globalThis, KEY);
    session.disconnect();
  }
}

/** What V8 keeps of a function that JavaScript cannot see. */
export interface Internals {
  /** Undefined for a native or a bound function. */
  location(): Debugger.Location | undefined;
  /** For a bound function, the one that it calls. */
  target(): object | undefined;
  /** For a bound function, its `this`. */
  receiver(): unknown;
  /** The variables that it closes over, as one object for each scope, or else a bound function's target and arguments. */
  holdings(): object[];
  /** Those of them that are its module's. */
  moduleScope(): object[];
}

export function internalsOf(inspector: Inspector, fn: object): Internals {
  const { internalProperties } = ask<Runtime.GetPropertiesReturnType>(inspector.session, 'Runtime.getProperties', {
    objectId: inspector.idOf(fn),
    ownProperties: true,
  });
  function read<T>(name: string): T | undefined {
    const remote = internalProperties?.find((property) => property.name === `[[${name}]]`)?.value;
    return (remote?.objectId === undefined ? remote?.value : inspector.valueOf(remote.objectId)) as T | undefined;
  }
  const target = (): object | undefined => read('TargetFunction');
  function listScopes(): { description: string; object: object }[] | undefined {
    const scopes = read<ArrayLike<{ description: string; object: object }>>('Scopes');
    return scopes && Array.from(scopes).filter(({ description }) => description !== 'Global');
  }
  return {
    location: () => read('FunctionLocation'),
    target,
    receiver: () => read('BoundThis'),
    holdings: () => listScopes()?.map(({ object }) => object) ?? [[target()], read('BoundArgs') ?? []],
    moduleScope() {
      const scopes = listScopes() ?? [];
      // Vitest puts a module's code in a block, inside the function that it makes of it.
      return scopes.slice(scopes.at(-2)?.description === 'Block' ? -2 : -1).map(({ object }) => object);
    },
  };
}
