import type { PageCulprit, PageFinding } from '../page.js';
import { fileLabel } from './dom.js';

/** An empty string lets everything through. */
export interface Filter {
  kind: string;
  /** A test file, or the file that opens the resource. */
  file: string;
  status: string;
  text: string;
}

export interface Match {
  finding: PageFinding;
  /** Those that pass the filter. */
  culprits: PageCulprit[];
}

export const locationOf = ({ source }: PageFinding): string | undefined =>
  source && `${source.file}:${source.line}:${source.column}`;

function textOf(finding: PageFinding): string {
  const { kind, description, source, library, heldBy, fix } = finding;
  return [kind, description, locationOf(finding), source?.code, library, heldBy, fix].join('\n').toLowerCase();
}

function hasWords(culprit: PageCulprit, words: string[]): boolean {
  const text = `${fileLabel(culprit)}\n${culprit.test ?? ''}`.toLowerCase();
  return words.every((word) => text.includes(word));
}

/** Keeps the order. Each word may be in the finding or in the culprit. */
export function applyFilter(findings: PageFinding[], { kind, file, status, text }: Filter): Match[] {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  return findings.flatMap((finding) => {
    if (kind && finding.kind !== kind) return [];
    const ownText = words.length > 0 ? textOf(finding) : '';
    const otherWords = words.filter((word) => !ownText.includes(word));
    const isInFile = !file || finding.source?.file === file;
    const culprits = finding.culprits.filter(
      (culprit) =>
        (!status || culprit.status === status) &&
        (isInFile || culprit.file === file) &&
        (otherWords.length === 0 || hasWords(culprit, otherWords)),
    );
    const matchesAlone = isInFile && !status && otherWords.length === 0;
    return culprits.length > 0 || matchesAlone ? { finding, culprits } : [];
  });
}
