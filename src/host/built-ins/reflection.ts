export const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);

/** No getter is called, and nothing is inherited. */
export const ownValueOf = (holder: object, key: string): unknown => Object.getOwnPropertyDescriptor(holder, key)?.value;
