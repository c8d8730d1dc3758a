// Has actionlint read this project's workflows, and the workflows that the docs show.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { needingTool } from './support/tools.js';

const actionlint = needingTool('actionlint');
// Without it actionlint passes over the scripts, and does not say so.
const shellcheck = needingTool('shellcheck');

const YAML_BLOCK = /^( *)(`{3,}|~{3,})ya?ml\b.*\n([^]*?)^ *\2/gim;
/** A mere part of a workflow matches too, so that it fails instead of going unread. */
const WORKFLOW_KEY = /^(on|jobs):|^[ -]*(runs-on|steps|uses|run):/m;

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8').replaceAll('\r\n', '\n');

const filesIn = (folder, ending) =>
  fs
    .readdirSync(path.join(ROOT, folder), { recursive: true })
    .filter((file) => ending.test(file))
    .map((file) => path.join(folder, file));

/** Each is padded with empty lines, so that a complaint names the line of the page. */
function examplesIn(page, markdown) {
  return [...markdown.matchAll(YAML_BLOCK)]
    .filter(([, , , yaml]) => WORKFLOW_KEY.test(yaml))
    .map(({ 1: indent, 3: yaml, index }) => {
      const line = markdown.slice(0, index).split('\n').length;
      return { file: page, line, text: '\n'.repeat(line) + yaml.replace(new RegExp(`^${indent}`, 'gm'), '') };
    });
}

function lint({ file, text }) {
  const args = ['-oneline', '-no-color', '-shellcheck', shellcheck, '-stdin-filename', file, '-'];
  const { status, stdout, stderr } = spawnSync(actionlint, args, { cwd: ROOT, input: text, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

const workflows = filesIn('.github/workflows', /\.ya?ml$/).map((file) => ({ file, line: 1, text: read(file) }));
const examples = ['README.md', ...filesIn('docs', /\.md$/)].flatMap((page) => examplesIn(page, read(page)));

test('there are workflows and examples to lint', () => {
  expect(workflows).not.toEqual([]);
  expect(examples).not.toEqual([]);
});

describe('actionlint', { skip: !actionlint || !shellcheck }, () => {
  for (const workflow of [...workflows, ...examples]) {
    test(`finds nothing in the workflow at ${workflow.file}:${workflow.line}`, () => {
      expect(lint(workflow)).toEqual({ status: 0, output: '' });
    });
  }

  const job = (step) => ['on: push', 'jobs:', '  test:', '    runs-on: ubuntu-latest', '    steps:', `      - ${step}`];

  test.each([
    ['an unknown value', job('run: echo "${{ matrix.node }}"'), /^page\.md:11:\d+: property "node" is not defined/],
    ['an unknown input', job('{ uses: actions/checkout@v5, with: { dept: 1 } }'), /^page\.md:11:\d+: input "dept"/],
    ['a faulty script', job('run: rm $FILE'), /^page\.md:11:\d+: shellcheck .*SC2086/],
    ['a missing trigger', job('run: npm test').slice(1), /^page\.md:6:\d+: "on" section is missing/],
  ])('finds %s in an example, and names the line of the page', (_fault, lines, complaint) => {
    const otherYaml = ['```yaml', 'packages: [shop]', '```'];
    const inList = ['- Like this:', ...['```yml', ...lines, '```'].map((line) => `  ${line}`)];
    const found = examplesIn('page.md', [...otherYaml, ...inList].join('\n'));
    expect(found.map(lint)).toEqual([{ status: 1, output: expect.stringMatching(complaint) }]);
  });
});
