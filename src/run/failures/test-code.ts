// Tells a suite's own code from the project's, by where it lies.
import { callSiteOf, type Frame } from '../../core/origin.js';
import { portablePath } from '../../host/project/project-root.js';
import { locate } from '../../host/stacks/location.js';

const TEST_FOLDER = /(^|\/)(__\w+__|tests?|specs?|e2e|testing|test[-_]?(util|helper|support)s?)\//i;
const TEST_FILE = /(^|[/.-])(test|spec)([-_]?(util|helper)s?)?\.[cm]?[jt]sx?$/i;

export function testCodeOf(testFile: string, root: string): (frame: Frame | Pick<Frame, 'file'>) => boolean {
  const byFile = new Map<string, boolean>();
  const bySite = new Map<string, boolean>();
  const isTests = (file: string): boolean => {
    if (!byFile.has(file)) {
      const name = portablePath(root, file);
      byFile.set(file, name === portablePath(root, testFile) || TEST_FOLDER.test(name) || TEST_FILE.test(name));
    }
    return byFile.get(file)!;
  };
  return (place) => {
    if (!isTests(place.file) || !('site' in place)) return isTests(place.file);
    // Angular bundles the project's code into the test file, so only the source map tells the two apart.
    const key = callSiteOf(place);
    if (!bySite.has(key)) bySite.set(key, isTests(locate(place).file));
    return bySite.get(key)!;
  };
}
