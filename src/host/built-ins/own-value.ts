/** No getter is called, and nothing is inherited. */
export const ownValueOf = (holder: object, key: string): unknown => Object.getOwnPropertyDescriptor(holder, key)?.value;
