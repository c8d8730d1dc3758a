import { portablePath } from '../project-root.js';
import { codeAt } from '../report/excerpt.js';
import type { Group } from '../report/groups.js';
import type { RecordedFinding } from './record.js';

/** A group of leaks as it is stored, with paths from `root`. */
export function describeGroup(
  { leak, trail: [location] }: Group,
  root: string,
): Omit<RecordedFinding, 'test' | 'status'> {
  const { kind, description, fix, count, library, heldBy } = leak;
  const source = location && { ...location, file: portablePath(root, location.file), code: codeAt(location, kind) };
  return { kind, description, fix, count, source, library, heldBy };
}
