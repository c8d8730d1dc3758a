// What a failure adds for a thing that the application may mean to keep for as long as it runs.
import type { Finding } from '../core/finding.js';
import { hasTrait } from '../core/kinds.js';
import { printable } from '../core/printable.js';
import { quoted } from '../core/words.js';
import { portablePath } from '../host/project/project-root.js';
import { toGroups, type Group } from '../judge/wording/groups.js';

const REASON = quoted('it lives as long as the process');

/** A pool or client may be made on first use. Anything else is made as a module loads, or by a package soon after. */
function mayBeSingleton({ kind, origin, candidate: { owner } }: Finding): boolean {
  if (kind === 'pool' || kind === 'client') return true;
  const isOnImport = origin.isLoadingModule || (owner.kind === 'file' && origin.userFrames.length === 0);
  return isOnImport && !hasTrait(kind, 'starves') && !hasTrait(kind, 'unquoted');
}

function entryFor({ leak, findings, trail: [line] }: Group, testFile: string, root: string): string[] {
  const { origin, candidate } = findings[0]!;
  // Several from one line in one test are made for each call.
  if (!line || line.file === testFile || (leak.count > 1 && candidate.owner.test && !origin.isLoadingModule)) return [];
  const place =
    origin.userFrames.length > 0 ? `file: ${quoted(portablePath(root, line.file))}` : `from: ${quoted(leak.library!)}`;
  // One function may make all of an application's queues.
  const named = /^\w+ \w+ "[\w -]+"/.exec(leak.description)?.[0];
  return [`{ kind: '${leak.kind}', ${named ? `description: ${quoted(named)}, ` : ''}${place}, reason: ${REASON} },`];
}

export function formatAllowHint(findings: Finding[], testFile: string, root: string): string {
  const entries = new Set(toGroups(findings.filter(mayBeSingleton)).flatMap((each) => entryFor(each, testFile, root)));
  if (entries.size === 0) return '';
  const lines = [
    "If the application keeps one of these for its whole life, accept it once, in leakproof's options:",
    '  allow: [',
    ...[...entries].map((entry) => `    ${entry}`),
    '  ],',
  ];
  return `\n${lines.map((line) => `  ${printable(line)}\n`).join('')}`;
}
