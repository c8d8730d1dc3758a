import { expect, test } from 'vitest';
import { parseBaseline } from '../../../src/baseline/read-baseline.js';
import { maskDocument, toDocument } from './document.js';
import { formatBaseline } from './format.js';

const rewrite = (text) => formatBaseline(maskDocument(toDocument(parseBaseline(text))));

const COMMENTED = `// Only ever remove lines.
{ // beside the top
  /* above the version,
     on two lines */
  "formatVersion": 1,
  "//": "a remark from before there were comments",
  "files": {
    // above a file
    "a.js": [ // beside a file
      // above an entry
      { "test": "a // b", "kind": "heap", "count": 1, "reason": "/* not a comment */" }, /* one */ // two
      { "test": "b", "kind": "heap", "count": 1 } // beside the last
      // { "test": "c", "kind": "heap", "count": 1 }
    ], // after a file
    // about a file that has no entry
    "b.js": [
    ]
    // below the files
  }
}
// the end
`;

test.each(['\n', '\r\n', '\r'])('a rewrite keeps each comment in its place, with lines that end in %j', (ending) => {
  expect(rewrite(COMMENTED.replaceAll('\n', ending))).toBe(COMMENTED);
});

test('comments go with their lines when those are sorted and joined', () => {
  const text = `{ "files": {
    "./z.js": [ // first spelling
      { "test": "b", // inside
        "kind": "heap", "count": 1, },
    ],
    "z.js": [ // second spelling
      { "test": "a", "kind": "heap", "count": 1 }, // of a
    ], }, "formatVersion": 1, }`;
  expect(rewrite(text)).toContain(`
    // second spelling
    "z.js": [ // first spelling
      { "test": "a", "kind": "heap", "count": 1 }, // of a
      // inside
      { "test": "b", "kind": "heap", "count": 1 }
    ]
`);
});

test('a secret in a comment is masked, and the comment stays whole', () => {
  const token = `ghp_${'a1'.repeat(12)}`;
  const text = rewrite(`/* ${token}/x */ { "formatVersion": 1, "files": {} } // ${token}`);
  expect(text).not.toContain(token);
  expect(rewrite(text)).toBe(text);
});
