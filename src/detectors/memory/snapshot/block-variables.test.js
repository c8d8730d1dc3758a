import fs from 'node:fs';
import { Session } from 'node:inspector';
import os from 'node:os';
import path from 'node:path';
import v8 from 'node:v8';
import vm from 'node:vm';
import { expect, onTestFinished, test } from 'vitest';
import { nameBlockVariable } from './block-variables.js';
import { describeDeclaration } from './declaration.js';
import { nodesOf } from './follow.js';
import { readSnapshot } from './read.js';
import { RetainerTree } from './retainers.js';

const STORE = `{
  const sessions = new (class SessionStore {})();
  globalThis.passing = () => sessions;
  globalThis.lasting = [[[() => sessions]]];
}`;

test('a variable is named and found after the function on its path has died', { timeout: 120_000 }, () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'leakproof-variables-'));
  const session = new Session();
  onTestFinished(() => {
    session.disconnect();
    delete globalThis.lasting;
    fs.rmSync(folder, { recursive: true });
  });
  const filename = path.join(folder, 'store.js');
  fs.writeFileSync(filename, STORE);
  vm.runInThisContext(`${STORE}; undefined`, { filename });
  session.connect();
  const graph = readSnapshot(v8.writeHeapSnapshot(path.join(folder, 'a.heapsnapshot')), () => {});
  delete globalThis.passing;

  const tree = new RetainerTree(graph);
  const store = [...nodesOf(graph, 'object')].find((node) => graph.name(node) === 'SessionStore');
  expect(tree.stepsTo(store).map(({ edge }) => graph.edgeName(edge))).toContain('passing');
  nameBlockVariable(session, graph, tree, store);
  expect(tree.describePath(store)).toEqual(['sessions', 'SessionStore']);
  expect(describeDeclaration(session, graph, tree.stepsFromName(store, store))).toMatch(/sessions is at .*store\.js:2/);
});
