/** Marks leakproof's own environment classes. It is registered, since the entries and the engine are bundled apart. */
export const OWN_ENVIRONMENT = Symbol.for('leakproof.stockEnvironment');
