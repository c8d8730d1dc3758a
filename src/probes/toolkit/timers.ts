import type { Description } from '../../model/resource.js';

export const describeInterval = (delay: number): Description => ({
  description: `interval, every ${delay} ms`,
  fix: 'Keep its handle and pass it to clearInterval().',
});
