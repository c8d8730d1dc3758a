import { readFileSync } from '../built-ins/unmocked.js';

export function readSource(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    // Evaluated code and virtual modules have no file, and a test may have removed the one it generated.
    return undefined;
  }
}

export const linesOf = (file: string): string[] => readSource(file)?.split(/\r?\n/) ?? [];
