import type { Kind } from './kinds.js';

export interface DetectorName {
  /** As in "the pg detector is disabled". */
  name: string;
  /** The main kind of leak that it finds. Turning that off accepts that the detector is disabled. */
  kind: Kind;
}

/** A detector that has met something that it does not know, and has stopped watching. */
export interface Disabled extends DetectorName {
  cause: string;
}

export const describeDisabled = ({ name, cause }: Disabled): string =>
  `the ${name} detector is disabled (${cause}), so the leaks that it finds go unseen.`;

export const explainDisabled = (disabled: Disabled): string =>
  `leakproof: ${describeDisabled(disabled)}\nUpdate leakproof, or go back to a version of the library that it knows. ` +
  `To go on without this detector, set kinds: { ${disabled.kind}: 'off' }.`;
