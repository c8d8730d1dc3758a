// Tells a suite's own code from the project's, by where it lies.
import type { Frame } from '../../core/origin.js';
import { portablePath } from '../../host/project/project-root.js';

const TEST_FOLDER = /(^|\/)(__\w+__|tests?|specs?|e2e|testing|test[-_]?(util|helper|support)s?)\//i;
const TEST_FILE = /(^|[/.-])(test|spec)([-_]?(util|helper)s?)?\.[cm]?[jt]sx?$/i;

export function testCodeOf(testFile: string, root: string): (frame: Pick<Frame, 'file'>) => boolean {
  const byFile = new Map<string, boolean>();
  return ({ file }) => {
    if (!byFile.has(file)) {
      const name = portablePath(root, file);
      byFile.set(file, name === portablePath(root, testFile) || TEST_FOLDER.test(name) || TEST_FILE.test(name));
    }
    return byFile.get(file)!;
  };
}
