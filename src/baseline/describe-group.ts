import type { RecordedFinding, Source } from '../core/record.js';
import { portablePath } from '../host/project/project-root.js';
import type { Location } from '../host/stacks/location.js';
import { codeAt } from './excerpt.js';
import type { Group } from '../judge/wording/groups.js';

/** A group of leaks as it is stored, with paths from `root`. */
export function describeGroup(
  { leak, openedAt, trail: [location] }: Group,
  root: string,
): Omit<RecordedFinding, 'test' | 'status'> {
  const { kind, description, fix, count, rule, library, heldBy } = leak;
  const toSource = (at: Location): Source => ({ ...at, file: portablePath(root, at.file), code: codeAt(at, kind) });
  const places = { source: location && toSource(location), ...(openedAt && { openedAt: toSource(openedAt) }) };
  return { kind, description, fix, count, rule, ...places, library, heldBy };
}
