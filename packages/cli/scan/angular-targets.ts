// What `ng test` would run, from angular.json.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { parse, type ParseError } from 'jsonc-parser';
import type { RunnerName } from '../../../src/core/runner-versions.js';
import { InputError } from '../command.js';

export interface Target {
  project: string;
  /** Absolute. */
  folder: string;
  builder: string;
  /** Undefined where the builder's name does not tell. */
  runner: RunnerName | 'karma' | undefined;
}

type Targets = { test?: { builder?: unknown; options?: { runner?: unknown } } };

interface Workspace {
  projects?: Record<string, { root?: unknown; architect?: Targets; targets?: Targets } | null>;
}

/** Angular's own builder, or one that wraps it. */
export const isUnitTestBuilder = (builder: string): boolean => builder.endsWith(':unit-test');

function runnerOf(builder: string, option: unknown): Target['runner'] {
  if (isUnitTestBuilder(builder)) return option === 'karma' ? 'karma' : 'vitest';
  return /karma|vitest|jest/.exec(builder)?.[0] as Target['runner'];
}

function readWorkspace(file: string): Workspace | null {
  const errors: ParseError[] = [];
  try {
    const workspace = parse(new TextDecoder().decode(readFileSync(file)), errors, { allowTrailingComma: true });
    if (errors.length === 0) return workspace as Workspace | null;
  } catch (error) {
    throw new InputError(`${file} cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
  throw new InputError(`${file} is not valid JSON.`);
}

export function readTargets(root: string): Target[] {
  const file = path.join(root, 'angular.json');
  const projects = (existsSync(file) && readWorkspace(file)?.projects) || {};
  return Object.entries(projects).flatMap(([project, fields]) => {
    const { builder, options } = (fields?.architect ?? fields?.targets)?.test ?? {};
    if (typeof builder !== 'string') return [];
    const folder = path.resolve(root, String(fields?.root ?? ''));
    return { project, folder, builder, runner: runnerOf(builder, options?.runner) };
  });
}
