// Files fail beneath node:fs, in its binding. That covers each form of each function, however it was imported, and Node
// cleans up after such a failure as it does after a real one.
import type { Origin } from '../../core/origin.js';
import { fileBinding, type FileRequest } from '../../host/built-ins/private-fields.js';
import { types } from '../../host/built-ins/unspied.js';
import type { Detector } from '../toolkit/detector.js';
import { systemErrorOf } from '../toolkit/failing.js';
import type { StepRun } from '../toolkit/steps.js';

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

const NO_DESCRIPTOR = 2 ** 31 - 1;

/** A failure would be the end of a stream or a logger that outlives the run. */
function mayFail({ taken }: StepRun, file: unknown, { innerFrames, userFrames, packages }: Origin): boolean {
  if (typeof file !== 'number') return !String(file).includes('node_modules');
  const isDirect = userFrames.length > 0 && packages.length === 0;
  return taken.has(file) || (isDirect && !innerFrames.some((frame) => /stream/.test(frame.file)));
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

export default {
  name: 'file steps',
  kind: 'descriptor',
  install(watch) {
    const binding = fileBinding();
    for (const [method, operation] of Object.entries(OPERATIONS)) {
      watch.around(binding, method, (proceed, _binding, args) => {
        const [run, file] = [watch.stepRun, args[0]];
        const origin = run && watch.capture();
        if (!origin || !mayFail(run, file, origin)) return proceed();
        if (run.offer({ name: operation.name, origin })) {
          args[0] = typeof file === 'number' ? NO_DESCRIPTOR : '';
          return callWith(proceed, args, (error) => reword(error, operation, file));
        }
        if (operation !== OPEN) return proceed();
        return callWith(proceed, args, (_error, opened) => run.taken.add((opened as { fd?: number })?.fd ?? opened));
      });
    }
  },
} satisfies Detector;
