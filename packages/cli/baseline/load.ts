import { existsSync } from 'node:fs';
import path from 'node:path';
import { BASELINE_FILE } from '../../../src/baseline/baseline.js';
import { BaselineError, readBaseline } from '../../../src/baseline/read-baseline.js';
import { InputError } from '../command.js';
import { toDocument, type BaselineDocument } from './document.js';

/** Empty where the folder has none. */
export function loadBaseline(folder: string): BaselineDocument {
  const file = path.join(folder, BASELINE_FILE);
  try {
    if (!existsSync(file)) return { files: new Map(), otherFields: [], comments: new Map() };
    return toDocument(readBaseline(file));
  } catch (error) {
    throw error instanceof BaselineError ? new InputError(error.message) : error;
  }
}
