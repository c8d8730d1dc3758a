// The streams of a client's HTTP/2 session, and the session's idle timer. The session itself is seen as a socket.
import type { ClientHttp2Stream } from 'node:http2';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Resource, Scope } from '../../core/scope.js';
import { withoutQuery } from '../../core/units.js';
import { delayOf, isSpent, symbolField } from '../../host/built-ins/private-fields.js';
import type { Detector } from '../toolkit/detector.js';
import { mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';

const CANCEL = 8;
const isFetchPackage = packageWith('fetch');

/** The module is not imported, since most projects never load it. */
const isClientSession = (prototype: object): boolean =>
  hasMethods(prototype, 'request', 'goaway', 'setLocalWindowSize');

const idleTimerOf = (session: object) => symbolField(session, 'timeout') as NodeJS.Timeout | null | undefined;

class Stream implements Resource {
  readonly kind = 'request';

  constructor(
    private readonly watch: Watch,
    private readonly stream: ClientHttp2Stream,
    private readonly origin: Origin,
  ) {}

  isClosed(): boolean {
    return this.stream.destroyed;
  }

  status(): Status {
    const { stream, origin } = this;
    if (stream.destroyed) return 'closed';
    // These report their calls in their own terms.
    if (this.watch.parts.includes(origin) || isFetchPackage(origin.packages[0])) return 'dormant';
    const isStalled = !stream.writableEnded || (stream.readableLength > 0 && stream.readableFlowing === null);
    return isStalled || (stream.closed && !stream.readableFlowing) ? 'idle' : 'busy';
  }

  /** A response that has arrived in full is no longer in flight. Unread, it only keeps its session from closing. */
  lifetime(): Lifetime {
    return this.stream.closed ? 'opened' : 'in flight';
  }

  describe(): Description {
    const { closed, writableEnded, sentHeaders } = this.stream;
    const [method, scheme, authority, path] = ['method', 'scheme', 'authority', 'path'].map((name) =>
      String(sentHeaders[`:${name}`] ?? ''),
    );
    const what = `HTTP/2 request, ${method} ${scheme}://${authority!.replace(/.*@/, '')}${withoutQuery(path!)}`;
    if (closed)
      return { description: `${what}, whose response was not read`, fix: 'Read it, or call stream.resume().' };
    return writableEnded
      ? { description: `${what}, still in flight`, fix: 'Read its response to the end, or call stream.close().' }
      : { description: `${what}, never ended`, fix: 'Call stream.end() or stream.close().' };
  }

  release(): void {
    mute(this.stream);
    this.stream.close(CANCEL);
    this.stream.destroy();
  }
}

/** Node makes this timer unref'd, and does not clear it when the session is destroyed. */
function idleTimer(session: { destroyed: boolean }, timer: NodeJS.Timeout): Resource {
  const delay = Math.round(delayOf(timer));
  return {
    kind: 'timer',
    status: () => (isSpent(timer) ? 'closed' : 'dormant'),
    isUnreferenced: () => session.destroyed,
    describe: () => ({
      description: `idle timer of an HTTP/2 session, ${delay} ms`,
      fix: 'Call session.setTimeout(0) before the session is closed.',
    }),
  };
}

export default {
  name: 'HTTP/2',
  kind: 'request',
  only: 'tests',
  install(watch) {
    /** A session of the test's own answers for its streams. */
    const isShared = (session: object, owner: Scope): boolean => watch.creators.outlives(session, owner);

    watch.onEmitterClass({
      matches: isClientSession,
      instrument(prototype) {
        watch.after<object, ClientHttp2Stream>(prototype, 'request', (session, _args, stream) => {
          const { owner } = watch;
          if (!owner?.test || !isShared(session, owner)) return;
          const origin = watch.capture();
          watch.open(new Stream(watch, stream, origin), origin, owner);
        });
        watch.after<{ destroyed: boolean }>(prototype, 'setTimeout', (session, [delay]) => {
          const timer = delay && !session.destroyed ? idleTimerOf(session) : undefined;
          if (timer) watch.open(idleTimer(session, timer));
        });
      },
    });
  },
} satisfies Detector;
