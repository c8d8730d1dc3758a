// The operating system's own list of this process's descriptors.
import { existsSync, readdirSync } from '../built-ins/unmocked.js';

export const LINUX_LIST = '/proc/self/fd';
/** On Windows these would be ordinary folders of the current drive. */
const LISTS = process.platform === 'win32' ? [] : [LINUX_LIST, '/dev/fd'];

export const findDescriptorList = (): string | undefined => LISTS.find(existsSync);

/** The listing's own descriptor is among them. */
export function listDescriptors(): number[] | undefined {
  try {
    return readdirSync(findDescriptorList()!).map(Number);
  } catch {
    // There is no list, or no descriptor left to read it with.
    return undefined;
  }
}
