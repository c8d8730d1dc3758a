// An error that nobody catches after a step was made to fail is a finding. The runner must not hear of it.
import { replace } from '../../host/built-ins/patch.js';

export type CrashEvent = 'uncaughtException' | 'unhandledRejection' | 'rejectionHandled';

/** Tells whether it has taken the event for itself. */
type Listener = (event: CrashEvent, error: unknown, promise: object | undefined) => boolean;

const STAND_IN = Symbol('stand-in');

/** It stays, since a run that was given up may crash much later. A package may have put the original back. */
export function interceptCrashes(listener: Listener): void {
  if (STAND_IN in process.emit) return;
  const standIn = new Proxy(process.emit, {
    has: (emit, key) => key === STAND_IN || key in emit,
    apply(emit, self, args: [string, object, object]): unknown {
      const [event, first, second] = args;
      const isTaken =
        (event === 'uncaughtException' && listener(event, first, undefined)) ||
        (event === 'unhandledRejection' && listener(event, first, second)) ||
        (event === 'rejectionHandled' && listener(event, undefined, first));
      return isTaken || Reflect.apply(emit, self, args);
    },
  });
  replace(process, 'emit', standIn);
}
