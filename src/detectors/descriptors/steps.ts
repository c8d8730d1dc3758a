// Files fail beneath node:fs, in its binding. That covers each form of each function, however it was imported, and Node
// cleans up after such a failure as it does after a real one.
import { Stream } from 'node:stream';
import type { Origin } from '../../core/origin.js';
import { fileBinding, type FileRequest } from '../../host/built-ins/private-fields.js';
import { types } from '../../host/built-ins/unspied.js';
import { isOwnFile } from '../../host/stacks/frames.js';
import type { Detector } from '../toolkit/detector.js';
import { systemErrorOf } from '../toolkit/failing.js';
import type { StepRun } from '../toolkit/steps.js';
import { keepFile, overwrites } from './overwritten.js';

const OPEN = { name: 'opening a file', syscall: 'open', code: 'EMFILE' };
const READ = { name: 'reading a file', syscall: 'read', code: 'EIO' };
const WRITE = { name: 'writing a file', syscall: 'write', code: 'ENOSPC' };

type Operation = typeof OPEN;

/** Each takes a path or a descriptor first. */
const OPERATIONS = {
  open: OPEN,
  openFileHandle: OPEN,
  read: READ,
  readBuffers: READ,
  readFileUtf8: READ,
  writeBuffer: WRITE,
  writeBuffers: WRITE,
  writeString: WRITE,
  writeFileUtf8: WRITE,
  copyFile: WRITE,
};

/** Since Node 26 these open, read or write, and close in one go. What `run` returns is the caller's error. */
const JOBS = { ReadFileJob: READ, WriteFileJob: WRITE };

const NO_DESCRIPTOR = 2 ** 31 - 1;

/** What one run has opened, by descriptor. */
type Openings = Map<unknown, { path: string; origin: Origin }>;

/** leakproof reads its own parts and the user's source in the middle of the user's calls. A patch only passes a call on. */
const isOwnUse = ({ innerSites }: Origin): boolean =>
  innerSites.some((caller, index) => {
    const isOfSync =
      innerSites[index - 1]?.getFileName() === 'node:fs' &&
      /Sync$/.test(innerSites[index - 1]!.getFunctionName() ?? '');
    return (
      isOfSync && isOwnFile(caller.getFileName() ?? '') && !/^(proceed|apply)$/.test(caller.getFunctionName() ?? '')
    );
  });

/** The origin that a step on this path or descriptor has. Undefined where it is none. */
function originOfStep(file: unknown, own: Origin, openings: Openings): Origin | undefined {
  if (isOwnUse(own)) return undefined;
  if (typeof file !== 'number') return String(file).includes('node_modules') ? undefined : own;
  const isOwnCall = own.userFrames.length > 0 && !own.innerFrames.some((frame) => /stream/.test(frame.file));
  // A stream works whenever its neighbour in a pipe lets it. And a failure would be the end of one that outlives the run.
  if (openings.has(file)) return isOwnCall ? own : openings.get(file)!.origin;
  return isOwnCall && own.packages.length === 0 ? own : undefined;
}

/** The binding answers through a request's callback, through a promise, or at once. */
function callWith(
  proceed: () => unknown,
  args: unknown[],
  listener: (error: unknown, value?: unknown) => void,
): unknown {
  const request = args.at(-1) as FileRequest | undefined;
  const callback = request?.oncomplete;
  if (callback) {
    request.oncomplete = (error, ...values) => (listener(error, values[0]), callback.call(request, error, ...values));
    return proceed();
  }
  const fail = (error: unknown): never => {
    listener(error);
    throw error;
  };
  const pass = (value: unknown): unknown => (listener(request?.errno && request, value), value);
  try {
    const result = proceed();
    return types.isPromise(result) ? result.then(pass, fail) : pass(result);
  } catch (error) {
    return fail(error);
  }
}

function reword(error: unknown, { syscall, code }: Operation, file: unknown): void {
  const { errno, meaning } = systemErrorOf(code);
  const path = typeof file === 'number' ? undefined : String(file);
  const message = `${code}: ${meaning}, ${syscall}${path === undefined ? '' : ` '${path}'`}`;
  if (types.isNativeError(error)) error.stack = error.stack?.replace(error.message, () => message);
  Object.assign(error as object, { errno, code, syscall, message }, path !== undefined && { path });
}

class RunsFiles {
  readonly openings: Openings = new Map();
  readonly #kept = new Set<string>();
  /** The one to which a write has failed. */
  #spoiled: string | undefined;

  constructor(private readonly run: StepRun) {}

  keep(file: string): void {
    const restore = this.#kept.has(file) ? undefined : keepFile(file, () => this.#spoiled === file);
    this.#kept.add(file);
    if (restore) this.run.afterwards(restore);
  }

  noteOpened(opened: unknown, file: unknown, origin: Origin): void {
    const fd = (opened as { fd?: number } | undefined)?.fd ?? opened;
    this.openings.set(fd, { path: String(file), origin });
  }

  noteFailed(file: unknown): void {
    this.#spoiled = this.openings.get(file)?.path;
  }
}

export default {
  name: 'file steps',
  kind: 'descriptor',
  install(watch) {
    const binding = fileBinding();
    const byRun = new WeakMap<StepRun, RunsFiles>();
    for (const [method, operation] of Object.entries(OPERATIONS)) {
      watch.around(binding, method, (proceed, _binding, args) => {
        const [run, file] = [watch.stepRun, args[0]];
        if (!run) return proceed();
        const files = byRun.get(run) ?? byRun.set(run, new RunsFiles(run)).get(run)!;
        const origin = originOfStep(file, watch.capture(), files.openings);
        if (!origin) return proceed();
        if (run.offer({ name: operation.name, origin })) {
          if (operation === WRITE) files.noteFailed(file);
          args[0] = typeof file === 'number' ? NO_DESCRIPTOR : '';
          return callWith(proceed, args, (error) => reword(error, operation, file));
        }
        const flags = operation === OPEN ? args[1] : method === 'writeFileUtf8' && typeof file !== 'number' && args[2];
        if (run.mayFail && overwrites(Number(flags))) watch.unowned(() => files.keep(String(file)));
        if (operation !== OPEN) return proceed();
        return callWith(proceed, args, (_error, opened) => files.noteOpened(opened, file, origin));
      });
    }
    for (const [name, operation] of Object.entries(JOBS).filter(([each]) => each in binding)) {
      watch.around((Reflect.get(binding, name) as { prototype: object }).prototype, 'run', (proceed, _job, [file]) => {
        const run = watch.stepRun;
        const origin = run && originOfStep(file, watch.capture(), new Map());
        if (!origin || !run.offer({ name: operation.name, origin })) return proceed();
        const error = new Error(operation.code);
        return (reword(error, operation, file), error);
      });
    }
    watch.after<Stream>(Stream.prototype, 'on', (stream) => watch.stepRun?.noteListener(stream, watch.capture()));
  },
} satisfies Detector;
