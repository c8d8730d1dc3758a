import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { RunnerManifest } from '../../../src/core/runner-versions.js';
import { InputError } from '../command.js';

interface Manifest extends RunnerManifest {
  bin?: string | Record<string, string>;
  scripts?: Record<string, unknown>;
  jest?: { projects?: unknown };
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

export function readManifest(folder: string): Manifest {
  const file = path.join(folder, 'package.json');
  try {
    return (JSON.parse(new TextDecoder().decode(readFileSync(file))) as Manifest | null) ?? {};
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return {};
    throw new InputError(code ? `${file} cannot be read (${code}).` : `${file} is not valid JSON.`);
  }
}
