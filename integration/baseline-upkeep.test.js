// A baseline while its project changes: files move, leaks are fixed and added, and people edit it.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { commandsIn, leakproof, runAsPrinted } from './support/cli.js';
import { createProject, RUNNERS, writeFiles } from './support/project.js';
import { configWithEntry, rerun } from './support/whole-run.js';

const BASELINE = 'leakproof-baseline.json';
const SECRET = 'qz7-made-up-token-4f9c';
const read = (root) => fs.readFileSync(path.join(root, BASELINE), 'utf8');
const poller = (delay) => `module.exports = () => {\n  setInterval(Object, ${delay});\n};`;
const lineOf = (test, source, more = '') =>
  `{ "test": "${test}", "kind": "timer", "source": "${source}", "code": "setInterval(Object, 1000);", "count": 1${more} }`;

describe.each(RUNNERS)('under %s', (runner) => {
  test('known leaks pass after a move, and --prune-only carries them and accepts nothing', async () => {
    const root = createProject({
      files: {
        ...configWithEntry(runner),
        'node_modules/outer/index.js': `module.exports = (poll) => require('inner')(poll);`,
        'node_modules/inner/index.js': `module.exports = (poll) => void setInterval(poll, 1000);`,
        'lib/poller.js': poller(1000),
        'spec/poller.test.js': `test('polls', () => require('../lib/poller.js')());`,
        'other.test.js': [
          `test('wraps', () => require('outer')(() => console.log('polled')));`,
          `test('is fixed', () => {});`,
          `test('is new', () => void setTimeout(Object, 70_000));`,
        ].join('\n'),
        [BASELINE]: String.raw`// Only ever remove lines.
          { "formatVersion": 1, "files": {
            // Ask Zoë.
            ".\\test\\poller.test.js": [${lineOf('polls', './src/poller.js', ', "reason": "old client"')},], // soon
            "other.test.js": [
              { "test": "wraps", "kind": "timer", "source": "inner", "count": 1 }, // theirs
              ${lineOf('is fixed', 'lib/poller.js')}, // needs ${SECRET}
            ],
          } }`,
      },
    });
    const { statuses, tests, summary } = await rerun(root, runner, { env: { LEAKPROOF_REPORT_DIR: 'records' } });
    expect(statuses).toEqual({ polls: 'passed', wraps: 'passed', 'is fixed': 'passed', 'is new': 'failed' });
    expect(tests['is new'].message).not.toContain('baseline has');
    expect(summary).toMatch(/1 baseline entry is now fixed\.[^]* baseline records --prune-only/);

    const { output, exitCode } = await leakproof(root, ['baseline', 'records', '--prune-only'], { API_TOKEN: SECRET });
    expect(exitCode).toBe(0);
    expect(output).toMatch(/Added: 0 leaks\.\n\nNot accepted: 1 leak.*\n {2}other\.test\.js > is new: timer/);
    expect(output).toContain('was test/poller.test.js, src/poller.js');
    expect(output).toMatch(/Removed:\n {2}other\.test\.js > is fixed: .*\n {4}\/\/ needs \*\*\*\n$/);
    expect(read(root)).toBe(`// Only ever remove lines.
{
  "formatVersion": 1,
  "files": {
    "other.test.js": [
      { "test": "wraps", "kind": "timer", "source": "other.test.js", "code": "test('wraps', () => require('outer')(() => console.log('polled')));", "count": 1 } // theirs
    ],
    // Ask Zoë.
    "spec/poller.test.js": [
      ${lineOf('polls', 'lib/poller.js', ', "reason": "old client"')}
    ] // soon
  }
}
`);
  });

  test('a failure names the entry that nearly matches, and its commands accept the leak', async () => {
    const reason = `, "reason": "uses ${SECRET}"`;
    const entries = [lineOf('is edited', 'edited.js', reason), lineOf('polls twice', 'poller.js')];
    const root = createProject({
      files: {
        ...configWithEntry(runner),
        'edited.js': poller(2000),
        'poller.js': poller(1000),
        'a+b.test.js': `
          test('is edited', () => require('./edited.js')());
          test('polls twice', () => [1, 2].forEach(require('./poller.js')));`,
        [BASELINE]: `{ "formatVersion": 1, "files": { "a+b.test.js": [${entries}] } }`,
      },
    });
    const { tests, output } = await rerun(root, runner, { env: { API_TOKEN: SECRET } });
    expect(tests['is edited'].message).toMatch(
      /is edited: timer from edited\.js \| setInterval\(Object, 1000\);\s+reason: uses \*\*\*\s+The text of the line has/,
    );
    expect(tests['polls twice'].message).toContain('There are more such leaks than its count.');
    expect(output).not.toContain(SECRET);

    writeFiles(root, { 'unrelated.test.js': `test('polls', require('./poller.js'));` });
    const commands = commandsIn(tests['is edited'].message);
    expect(commands).toHaveLength(2);
    let result;
    for (const command of commands) result = await runAsPrinted(root, command);
    expect(result.output).toMatch(/lists 3 leaks\. Added: 2 leaks\.\n\nAccepted:\n.*is edited.*2000\);\n.*polls twice/);
    expect(read(root)).toContain(`2000);", "count": 1${reason} }`);
  });
});
