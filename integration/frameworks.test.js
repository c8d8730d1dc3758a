// The manual's lines for each framework, in a project that has installed that framework and the packed package.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, inject, onTestFinished, test, vi } from 'vitest';
import { installNode } from '../scripts/other-node.js';
import { ROOT } from '../scripts/pack.js';
import { FRAMEWORKS } from './support/frameworks.js';
import { folderOutside, shell } from './support/outside.js';
import { writeFiles } from './support/project.js';

const INSTALL = 'npm install --save-dev --prefer-offline --ignore-scripts --no-audit --no-fund';
/** Angular, Nuxt and React Native no longer run on Node 20. */
const NODE = 24;
const LEAKS = {
  Clock: ['interval, every 1000 ms', 'setInterval('],
  Width: ["listener for 'resize'", 'addEventListener('],
  Turn: ["listener for 'change' on a React Native emitter", 'addEventListener('],
  Sleep: ["listener for 'change' on a React Native emitter", 'addEventListener('],
};

let node;
beforeAll(() => {
  node = Number.parseInt(process.versions.node, 10) >= NODE ? process.execPath : installNode(NODE);
});

function exampleOf(section) {
  const [, text] = fs.readFileSync(path.join(ROOT, 'docs/setup.md'), 'utf8').split(`#### ${section}\n`);
  return /^```js\n\/\/ (\S+)\n(.*?)^```/ms.exec(text).slice(1);
}

const withoutEntry = (code) =>
  code
    .replace(/.*'leakproof\/.*/, '')
    .replace(/leakproof\(\),?/, '')
    .replace('withLeakproof', '');

/** What the output must say of each leaky component: the leak, and then its line. */
const leaksIn = (files) =>
  Object.entries(files).flatMap(([file, text]) => {
    const [description, call] = LEAKS[path.parse(file).name] ?? [];
    const line = text.split('\n').findIndex((code) => code.includes(call)) + 1;
    return description ? new RegExp(`${description}.*\\n +${file}:${line}:`) : [];
  });

async function outcomeOf(command, root) {
  const { stdout, stderr, code = 0 } = await shell(command, root).catch((error) => error);
  return { output: stdout + stderr, exitCode: code };
}

test.for(FRAMEWORKS)(
  '$name is scanned, and watched by the lines in the manual',
  { timeout: 600_000 },
  async (framework) => {
    const { section, script, type, packages, files, moreToSetUp, edit = (code) => code } = framework;
    vi.stubEnv('PATH', `${path.dirname(node)}${path.delimiter}${process.env.PATH}`);
    onTestFinished(() => void vi.unstubAllEnvs());
    const root = folderOutside();
    const [configFile, example] = exampleOf(section);
    const leaks = leaksIn(files);
    writeFiles(root, {
      ...files,
      'package.json': JSON.stringify({ private: true, type, scripts: { test: script } }),
      [configFile]: withoutEntry(edit(example)),
    });
    await shell(`${INSTALL} ${packages.join(' ')} "${inject('tarball')}"`, root);

    const scan = await outcomeOf('npx --no leakproof scan', root);
    for (const leak of leaks) expect(scan.output).toMatch(leak);
    expect(scan.output).toContain(`${leaks.length} of ${leaks.length + 1} tests in ${leaks.length + 1} files leaked.`);
    expect(scan.output).toMatch(new RegExp(`^${leaks.length} leaks? from`, 'm'));
    expect(scan.exitCode).toBe(0);

    writeFiles(root, { ...moreToSetUp, [configFile]: edit(example) });
    const leaky = await outcomeOf('npm test', root);
    for (const leak of leaks) expect(leaky.output).toMatch(leak);
    expect(leaky.output).toMatch(new RegExp(`Tests:? +${leaks.length} failed\\W+1 passed`));
    expect(leaky.exitCode).toBe(1);

    for (const file of Object.keys(files))
      if (path.basename(file).split('.')[0] in LEAKS) fs.rmSync(path.join(root, file));
    const clean = await outcomeOf('npm test', root);
    expect(clean.output).not.toMatch(/leakproof:|LeakError|did not exit|failed to (exit|close)/);
    expect(clean.exitCode, clean.output).toBe(0);
  },
);
