// In a child process, each request stands for a test. What is opened outside any request belongs to the server.
import type { IncomingMessage, ServerResponse } from 'node:http';
import net from 'node:net';
import { Scope, type Entry } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { sharedIo } from '../../host/async/shared-io.js';
import { now, type Arrival } from '../../detectors/children/protocol.js';
import type { Watch } from '../../detectors/index.js';
import { oncePerDefiner } from '../../detectors/toolkit/shapes.js';

const REQUEST_EVENTS: unknown[] = ['request', 'checkContinue', 'upgrade'];

export class Request extends Scope {
  /** What it had open at its end, or has opened since. */
  readonly open = new Set<Entry>();

  constructor(
    server: Scope,
    readonly arrival: Arrival,
  ) {
    super('test', server);
  }
}

/** `onEnd` is called before the client can see the end of the response. */
export function followRequests(watch: Watch, onEnd: (request: Request) => void): void {
  const server = new Scope('file');
  const endings = new WeakMap<object, () => void>();
  const watchEnds = oncePerDefiner('end', (prototype) =>
    watch.before<object>(prototype, 'end', (outgoing) => endings.get(outgoing)?.()),
  );

  function begin(incoming: IncomingMessage, outgoing: ServerResponse | net.Socket): Request {
    const request = new Request(server, { port: incoming.socket.remotePort, at: now() });
    sharedIo.noteRequest(incoming.socket, request);
    const end = watch.guard(() => {
      if (request.hasEnded) return;
      request.hasEnded = true;
      watch.unowned(() => onEnd(request));
    });
    // Their listeners go with them.
    context.run(request, () => [incoming, outgoing].forEach((each) => watch.creators.note(each)));
    endings.set(outgoing, end);
    watchEnds(Object.getPrototypeOf(outgoing) as object);
    watch.unowned(() => outgoing.once('close', end));
    return request;
  }

  watch.around(net.Server.prototype, 'emit', (proceed, _server, [event, incoming, outgoing]) => {
    if (!REQUEST_EVENTS.includes(event) || !(incoming as Partial<IncomingMessage> | undefined)?.socket)
      return proceed();
    return context.run(begin(incoming as IncomingMessage, outgoing as ServerResponse), proceed);
  });
}
