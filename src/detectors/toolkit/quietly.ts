// The code under test is not told that leakproof closes its resource, so it neither throws nor reconnects.
import type { Socket } from 'node:net';

export function mute(emitter: { emit: unknown }): void {
  emitter.emit = () => false;
}

export function destroyQuietly(socket: Socket): void {
  mute(socket);
  socket.destroy();
}

/** What a promise becomes once what it waits for is taken away. Rejecting it would be an unhandled rejection. */
export const never = (): Promise<never> => new Promise(() => {});
