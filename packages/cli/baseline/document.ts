// What a rewrite does to the words that people have put in a baseline.
import { currentMask, maskData } from '../../../src/host/secrets/mask.js';
import type { BaselineDocument } from '../../../src/baseline/baseline.js';
import { joinComments, LINES } from '../../../src/baseline/comments.js';
import { createEntryMask, maskComments } from '../../../src/baseline/masked.js';
import type { Update } from './update.js';

export function maskDocument({ files, otherFields, comments }: BaselineDocument): BaselineDocument {
  const [mask, maskEntry] = [currentMask(), createEntryMask()];
  return {
    files: new Map([...files].map(([file, entries]) => [file, entries.map(maskEntry)])),
    otherFields: otherFields.map(([name, value]) => [name, maskData(value, mask)]),
    comments: new Map([...comments].map(([line, own]) => [line, maskComments(own, mask)])),
  };
}

/** The comments on a test file go to its new name once it has no entry left under the old. */
export function withUpdate(document: BaselineDocument, { baseline, carried }: Update): BaselineDocument {
  const comments = new Map(document.comments);
  for (const { from, to } of carried.filter(({ from }) => baseline.get(from.file)!.length === 0))
    for (const lineOf of [LINES.listStart, LINES.listEnd]) {
      const joined = joinComments(comments.get(lineOf(to.file)), comments.get(lineOf(from.file)));
      if (from.file === to.file || !joined) continue;
      comments.set(lineOf(to.file), joined);
      comments.delete(lineOf(from.file));
    }
  return { ...document, files: baseline, comments };
}
