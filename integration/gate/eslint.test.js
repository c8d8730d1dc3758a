import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import parser from '@typescript-eslint/parser';
import { ESLint, RuleTester } from 'eslint';
import { describe, expect, inject, test } from 'vitest';
import { APPLICATION, CASES } from '../support/eslint-cases.js';
import { createProject, runNode } from '../support/project.js';

const load = createRequire(path.join(inject('workspace'), 'index.js'));
const plugin = load('leakproof/eslint');
const { RuleTester: RuleTester9 } = load('eslint9');
const parserOptions = { ecmaFeatures: { jsx: true } };

function toInvalid([code, messageId, suggested]) {
  const suggestions = suggested
    ? [{ messageId: suggested.includes('unref') ? 'unref' : 'returnCleanUp', output: suggested }]
    : [];
  return { code, errors: [{ messageId, suggestions }] };
}

describe.each([
  ['ESLint 9 and its own parser', RuleTester9, { parserOptions }],
  ['ESLint 10 and the TypeScript parser', RuleTester, { parser, parserOptions }],
])('with %s', (_name, Tester, languageOptions) => {
  Object.assign(Tester, { describe, it: test });
  for (const [name, { sound, leaky, typed }] of Object.entries(CASES)) {
    const extra = languageOptions.parser ? typed : { sound: [], leaky: [] };
    // What a suggestion gives has to be sound.
    const fixed = leaky.flatMap(([, , suggested]) => suggested ?? []);
    new Tester({ languageOptions }).run(name, plugin.rules[name], {
      valid: [...new Set([...sound, ...extra.sound, ...fixed])],
      invalid: [...leaky, ...extra.leaky].map(toInvalid),
    });
  }
});

describe.each(Object.keys(plugin.rules))('the page of %s', (name) => {
  const page = fs.readFileSync(fileURLToPath(plugin.rules[name].meta.docs.url), 'utf8');
  const [bad, good] = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  new RuleTester().run(name, plugin.rules[name], { valid: [good], invalid: [{ code: bad, errors: 1 }] });
});

test.each([
  ['without types', {}, /\/\/ leak$/],
  ['with types', { project: './tsconfig.json' }, /\/\/ (typed )?leak$/],
])('in an application %s, reports what is known to outlive its component', async (_name, options, mark) => {
  const cwd = createProject({ files: APPLICATION });
  const languageOptions = { parser, parserOptions: { ...options, tsconfigRootDir: cwd } };
  const overrideConfig = [{ files: ['*.{ts,tsx}'], languageOptions }, plugin.configs.recommended];
  const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig }).lintFiles('.');
  const reported = results.flatMap(({ filePath, messages, source }) =>
    messages.map(({ line }) => `${path.basename(filePath)}: ${source.split('\n')[line - 1]}`),
  );
  const marked = Object.entries(APPLICATION).flatMap(([file, text]) =>
    text.split('\n').flatMap((line) => (mark.test(line) ? `${file}: ${line}` : [])),
  );
  expect(reported.toSorted()).toEqual(marked.toSorted());
});

test("the top level of Vue's <script setup> belongs to the component", async () => {
  // Like Vue's parser, it keeps the file's text and offsets.
  const parse = (text) =>
    parser.parseForESLint(
      text.replace(/<[^>]*>/g, (tag) => ' '.repeat(tag.length)),
      { range: true, sourceType: 'module' },
    );
  const overrideConfig = [{ languageOptions: { parser: { parseForESLint: parse } } }, plugin.configs.recommended];
  const [{ messages }] = await new ESLint({ overrideConfigFile: true, overrideConfig }).lintText(
    '<script>setInterval(tick, 5);</script>\n<script setup lang="ts">setInterval(tick, 5);</script>',
  );
  expect(messages).toMatchObject([{ ruleId: 'leakproof/global-interval', line: 2 }]);
});

describe.each([
  ['eslint', 'eslint.config.mjs', "import leakproof from 'leakproof/eslint'; export default"],
  ['eslint9', 'eslint.config.cjs', "const leakproof = require('leakproof/eslint'); module.exports ="],
])('%s with %s', (eslint, configFile, start) => {
  const lint = (code, ...flags) => {
    const files = {
      [configFile]: `${start} [leakproof.configs.recommended, { plugins: { leakproof } }];`,
      'a.js': code,
    };
    return runNode([path.join(load.resolve(`${eslint}/package.json`), '../bin/eslint.js'), ...flags, 'a.js'], {
      cwd: createProject({ files }),
    });
  };

  test('gives each rule its level, as JSON', async () => {
    const { output, exitCode } = await lint(
      `import { interval } from 'rxjs'; const seen = new Set();
       export const useClock = (id) => useEffect(() => {
         seen.add(id);
         interval(10).subscribe(tick);
         setInterval(tick, 10);
         window.addEventListener('resize', tick);
       }, []);`,
      '--format=json',
    );
    expect(JSON.parse(output)[0].messages.map(({ ruleId, severity, line }) => [ruleId, severity, line])).toEqual([
      ['leakproof/subscription-leak', 2, 4],
      ['leakproof/global-interval', 2, 5],
    ]);
    expect(exitCode).toBe(1);
  });

  test('passes on the warning of a rule that is turned on by name', async () => {
    const code = "useEffect(() => { window.addEventListener('resize', tick); }, []);";
    expect(await lint(code, '--rule=leakproof/global-event-listener: warn')).toEqual({
      exitCode: 0,
      output: expect.stringContaining('never removed from window'),
    });
  });
});
