// What a failure adds for a thing that the application may mean to keep for as long as it runs.
import type { Finding } from '../core/finding.js';
import { hasTrait } from '../core/kinds.js';
import { printable } from '../core/printable.js';
import { quoted } from '../core/words.js';
import { portablePath } from '../host/project/project-root.js';
import { toGroups, type Group } from '../judge/wording/groups.js';

const REASON = quoted('it lives as long as the process');

/** A pool or client may be made on first use. Of anything else, only what a module opens as it loads is a singleton. */
const mayBeSingleton = ({ kind, origin }: Finding): boolean =>
  kind === 'pool' || kind === 'client' || (hasTrait(kind, 'blocks exit') && origin.isLoadingModule);

function entryFor({ leak, findings, trail: [line] }: Group, testFile: string, root: string): string[] {
  if (!line || line.file === testFile) return [];
  // Several from one line are made for each call, unless a module makes them as it loads.
  if (leak.count > 1 && !findings[0]!.origin.isLoadingModule) return [];
  const isPackages = findings[0]!.origin.userFrames.length === 0;
  const place = isPackages ? `from: ${quoted(leak.library!)}` : `file: ${quoted(portablePath(root, line.file))}`;
  return [`{ kind: '${leak.kind}', ${place}, reason: ${REASON} },`];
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
