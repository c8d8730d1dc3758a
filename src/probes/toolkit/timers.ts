import type { Description } from '../../model/resource.js';

export const describeInterval = (delay: number): Description => ({
  description: `interval, every ${delay} ms`,
  fix: 'Keep its handle and pass it to clearInterval().',
});

/** The user has no handle to clear. */
export const fixThroughLibrary = (isInterval: boolean): string =>
  `Await this call, or stop what it started. The library has to call ${isInterval ? 'clearInterval' : 'clearTimeout'}().`;
