/** A tracer replaces this, to give its wrappers the text of what they wrap. */
const { toString } = Function.prototype;

export const sourceOf = (fn: unknown): string => toString.call(fn);

/** No getter is called, and nothing is inherited. */
export const ownValueOf = (holder: object, key: string): unknown => Object.getOwnPropertyDescriptor(holder, key)?.value;
