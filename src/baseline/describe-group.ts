import type { RecordedFinding } from '../core/record.js';
import { portablePath } from '../host/project/project-root.js';
import { codeAt } from './excerpt.js';
import type { Group } from '../judge/wording/groups.js';

/** A group of leaks as it is stored, with paths from `root`. */
export function describeGroup(
  { leak, trail: [location] }: Group,
  root: string,
): Omit<RecordedFinding, 'test' | 'status'> {
  const { kind, description, fix, count, rule, library, heldBy } = leak;
  const source = location && { ...location, file: portablePath(root, location.file), code: codeAt(location, kind) };
  return { kind, description, fix, count, rule, source, library, heldBy };
}
