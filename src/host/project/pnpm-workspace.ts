import { parseDocument } from 'yaml';

/** What a pnpm-workspace.yaml lists under `packages`. A fault elsewhere in the file is pnpm's to report. */
export function packagesOfPnpm(yaml: string): unknown {
  try {
    return (parseDocument(yaml, { logLevel: 'silent' }).toJS() as { packages?: unknown } | null)?.packages;
  } catch {
    // An unquoted `*` is an alias of nothing.
    return undefined;
  }
}
