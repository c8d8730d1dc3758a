import { expect, test } from 'vitest';
import { parseBaseline } from './read-baseline.js';

const ENTRY = '{ "test": "a", "kind": "timer", "count": 1 }';
const withLists = (lists) => `{\n"formatVersion": 1,\n"files": {\n${lists}\n}\n}`;

test.each([
  'test/new/a.js',
  './test/new/a.js',
  'test//new/./a.js',
  String.raw`.\\test\\new\\a.js`,
  String.raw`.\test\new\a.js`,
  String.raw`test/new\a.js`,
  String.raw`test\/new\/\u0061.js`,
])('the path %s is read, as a file and as a source', (written) => {
  const { files } = parseBaseline(withLists(`"${written}": [${ENTRY.replace('{', `{ "source": "${written}",`)}]`));
  expect([...files]).toMatchObject([['test/new/a.js', [{ source: 'test/new/a.js' }]]]);
});

test('any other text is read as JSON.parse reads it', () => {
  const title = './a\\b\t"c" // d /* e */ ,] \u2028 😀';
  const entry = { test: title, project: title, kind: 'timer', code: title, count: 2, reason: title };
  expect(parseBaseline(withLists(`"__proto__": [${JSON.stringify(entry)}]`)).files.get('__proto__')).toEqual([entry]);
});

test.each([
  [`"a": [\n${ENTRY}\n${ENTRY}]`, 'at line 6: expected ","'],
  [`"a": [\n${ENTRY},,]`, 'at line 5: expected a value'],
  [`"a": [\n{ test: "a" }]`, 'at line 5: expected a name or a string in double quotes'],
  [`"a": [\n{ "test": "a }]`, 'at line 5: expected a closing quote'],
  [`"a": [\n{ "test": "a\\d" }]`, 'at line 5: a backslash in a string must be doubled'],
  [`"a": [] /* b\n`, 'at line 4: a comment is not closed'],
  [`"a": [\n=======\n]`, 'merge conflict at line 5'],
  [`"a": [],\n"a": []`, '"a" twice, at line 5'],
  [`"a": {}`, 'are not a list, at line 4'],
  [`"a": [\n1]`, 'is not an object, at line 5'],
  [`"a": [\n{ "test": "a",\n"count": 1 }]`, 'needs a "kind", at line 5'],
  [`"a": [{ "test": "a",\n"kind": "timer",\n"count": 0 }]`, 'needs a "count" of 1 or more, at line 6'],
  [`"a": [{\n"reason": 7 }]`, '"reason" that is not a string, at line 5'],
  [`"a": [{\n"why": "b" }]`, /unknown field "why".* at line 5/],
])('the fault in %j is given with its line', (lists, cause) => {
  expect(() => parseBaseline(withLists(lists))).toThrow(cause);
});

test.each([
  ['{\n"formatVersion": "1", "files": {} }', '"formatVersion": 1 at line 2'],
  ['{\n"formatVersion": 2, "entries": [] }', 'format version 2 at line 2'],
  ['{ "formatVersion": 1,\n"files": [] }', '"files" object at line 2'],
  ['{ "formatVersion": 1,\n"files": {\n\n', 'at line 2: it ends too soon'],
  ['{ "formatVersion": 1, "files": {} }\n}', 'at line 2: expected the end of the file'],
])('so is that in %j', (text, cause) => {
  expect(() => parseBaseline(text)).toThrow(cause);
});
