// Files, streams and directories that are opened through node:fs. None is ever closed: its holder may still write to it,
// and the next file to be opened would get its number.
import fs from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { describePath } from '../../host/files/paths.js';
import type { Resource } from '../../core/scope.js';
import type { Detector } from '../toolkit/detector.js';
import type { Watch } from '../toolkit/watch.js';
import { FsDescriptors, type Opening } from './fs-descriptors.js';

type FileStream = (fs.ReadStream | fs.WriteStream) & { fd: number | null };

/** Past the detector's own frames, and a few more. */
const TO_THE_CALLERS = 10;

function descriptorResource(known: FsDescriptors, fd: number, opening: Opening, file: unknown): Resource {
  return {
    kind: 'descriptor',
    status: () => (known.isStillOpen(fd, opening) ? 'idle' : 'closed'),
    describe: () => ({
      description: `file descriptor on ${describePath(file)}`,
      subject: describePath(file),
      fix: 'Call fs.close() or fs.closeSync() in a finally block.',
    }),
  };
}

function handleResource(known: FsDescriptors, handle: FileHandle, file: unknown): Resource {
  return {
    kind: 'descriptor',
    status: () => (handle.fd === -1 ? 'closed' : 'idle'),
    describe: () => ({
      description: `FileHandle on ${describePath(file)}`,
      subject: describePath(file),
      fix: 'Call await handle.close() in a finally block.',
    }),
    unref: () => known.leaked.add(handle),
  };
}

function streamResource(known: FsDescriptors, stream: FileStream): Resource {
  const isWriter = stream instanceof fs.WriteStream;
  return {
    kind: 'descriptor',
    status() {
      // With no path it was given a descriptor, and whoever opened that answers for it.
      if (stream.closed || stream.path === undefined) return 'closed';
      if (stream.pending) return stream.errored ? 'closed' : 'busy';
      // A mock of node:fs has no descriptor, and `autoClose: false` leaves closing it to the caller.
      return known.openings.has(stream.fd!) ? 'idle' : 'closed';
    },
    describe: () => ({
      description: `${isWriter ? 'write' : 'read'} stream on ${describePath(stream.path)}`,
      subject: describePath(stream.path),
      fix: isWriter
        ? 'Call stream.end().'
        : 'Read it to its end or call stream.destroy(). pipeline() does that when a sink goes away; pipe() does not.',
    }),
  };
}

/** Returns a function that opens a resource later, with the stack and the owner of the present call. */
function opener(watch: Watch): (resource: Resource) => void {
  const owner = watch.owner;
  const origin = owner && watch.capture();
  return (resource) => owner && watch.open(resource, origin, owner);
}

/** Calls the listener with the value that a callback-style call succeeds with. */
function onSuccess<T>(watch: Watch, args: unknown[], listener: (value: T) => void): void {
  const callback = args.at(-1);
  if (typeof callback !== 'function') return;
  args[args.length - 1] = function (this: unknown, ...results: unknown[]): unknown {
    if (!results[0]) watch.attempt(() => listener(results[1] as T), undefined);
    return Reflect.apply(callback, this, results);
  };
}

/** Returns a promise to use in the place of the given one, so that a rejection still counts as unhandled. */
function onFulfilled<T>(watch: Watch, promise: unknown, listener: (value: T) => void): Promise<T> {
  return Promise.resolve(promise as T).then((value) => {
    watch.attempt(() => listener(value), undefined);
    return value;
  });
}

function watchFiles(watch: Watch, known: FsDescriptors): void {
  let isStreamOpening = false;

  watch.after<unknown, number>(fs, 'openSync', (_fs, [file, flags, mode], fd) => {
    // This is how readFileSync() calls it, for each module that a runner loads from deep in a stack.
    const isForReadFile = flags === 'r' && mode === 0o666;
    // Should one of those stay open after all, the list of descriptors still shows it.
    if (isForReadFile && typeof file === 'string' && file.includes('node_modules')) return;
    const origin = isForReadFile ? watch.capture(TO_THE_CALLERS) : undefined;
    watch.open(descriptorResource(known, fd, known.noteOpening(fd), file), origin);
  });
  watch.around(fs, 'open', (proceed, _fs, args) => {
    const open = isStreamOpening ? undefined : opener(watch);
    onSuccess<number>(watch, args, (fd) => {
      const opening = known.noteOpening(fd);
      open?.(descriptorResource(known, fd, opening, args[0]));
    });
    return proceed();
  });
  watch.around(fs.promises, 'open', (proceed, _fs, [file]) => {
    const open = opener(watch);
    return onFulfilled<FileHandle>(watch, proceed(), (handle) => {
      known.noteOpening(handle.fd);
      open(handleResource(known, handle, file));
    });
  });
  for (const close of ['close', 'closeSync'])
    watch.after(fs, close, (_fs, [fd]) => known.openings.delete(fd as number));

  // A stream opens its file a tick after it is made. It is recorded as it is made, with the caller's stack.
  watch.onEmitterClass<FileStream>({
    matches: (prototype) =>
      [fs.ReadStream, fs.WriteStream].some((type) => prototype === type.prototype || prototype instanceof type),
    constructed: (stream) => watch.open(streamResource(known, stream)),
  });
  for (const type of [fs.ReadStream, fs.WriteStream]) {
    watch.around(type.prototype, '_construct', (proceed) => {
      isStreamOpening = true;
      try {
        return proceed();
      } finally {
        isStreamOpening = false;
      }
    });
  }
}

function watchDirectories(watch: Watch, known: FsDescriptors): void {
  const tokens = new WeakMap<fs.Dir, { path: unknown }>();
  let isCloseWatched = false;

  // Reading fs.Dir loads a module, so this waits for the first opening. It must come ahead of that instance, which on
  // older Node keeps the close() that it finds for the end of an iteration.
  const watchClosing = (): void => {
    for (const close of isCloseWatched ? [] : ['close', 'closeSync']) {
      watch.after<fs.Dir>(fs.Dir.prototype, close, (closed) => known.directories.delete(tokens.get(closed)!));
    }
    isCloseWatched = true;
  };

  const follow = (directory: fs.Dir, open: (resource: Resource) => void): void => {
    const token = { path: directory.path };
    tokens.set(directory, token);
    known.directories.add(token);
    open({
      kind: 'descriptor',
      status: () => (known.directories.has(token) ? 'idle' : 'closed'),
      describe: () => ({
        description: `open directory ${describePath(token.path)}`,
        subject: describePath(token.path),
        fix: 'Iterate it to its end, or call dir.close().',
      }),
      unref: () => known.leaked.add(directory),
    });
  };

  watch.around(fs, 'opendirSync', (proceed) => {
    watchClosing();
    const directory = proceed() as fs.Dir;
    follow(directory, opener(watch));
    return directory;
  });
  watch.around(fs, 'opendir', (proceed, _fs, args) => {
    watchClosing();
    const open = opener(watch);
    onSuccess<fs.Dir>(watch, args, (directory) => follow(directory, open));
    return proceed();
  });
  watch.around(fs.promises, 'opendir', (proceed) => {
    watchClosing();
    const open = opener(watch);
    return onFulfilled<fs.Dir>(watch, proceed(), (directory) => follow(directory, open));
  });
}

export default {
  name: 'file descriptors',
  kind: 'descriptor',
  install(watch) {
    const known = watch.shared(FsDescriptors);
    watchFiles(watch, known);
    watchDirectories(watch, known);
  },
} satisfies Detector;
