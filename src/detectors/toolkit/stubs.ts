import { listFacts } from '../../core/package-roles.js';

const STUB_FIELDS = listFacts('stubField');

/** A mock function, a spy or a fake timer. */
export const isStub = (value: unknown): boolean =>
  typeof value === 'function' && STUB_FIELDS.some((field) => Object.hasOwn(value, field));
