import type { Frame } from '../../core/origin.js';
import { workingDirectory } from '../built-ins/unmocked.js';
import { path } from '../built-ins/unspied.js';
import { displayPath, toPath } from '../files/paths.js';
import { currentBuiltIns } from '../realms/realm.js';

export interface Location {
  /** Absolute. */
  file: string;
  line: number;
  column: number;
}

const FORMATTED_FRAME = /\n\s+at (?:async )?(?:.*? \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/;
/** A new one would take a stack. */
const BLANK = Object.create(Error.prototype) as Error;

/** Each runner applies its source maps through `Error.prepareStackTrace`, in the realm that the tests run in. */
function throughSourceMaps(site: NodeJS.CallSite): Location | undefined {
  if ('isOriginal' in site) return undefined;
  const format = currentBuiltIns().Error.prepareStackTrace ?? Error.prepareStackTrace;
  try {
    const [file, line, column] =
      FORMATTED_FRAME.exec(String(format?.(BLANK, [site])))
        ?.slice(1)
        .filter(Boolean) ?? [];
    if (file === undefined) return undefined;
    return { file: path.resolve(workingDirectory, toPath(file)), line: Number(line), column: Number(column) };
  } catch {
    // The formatter is somebody else's. If it fails, the generated position is the best there is.
    return undefined;
  }
}

export function locate({ file, site }: Frame): Location {
  return throughSourceMaps(site) ?? { file, line: site.getLineNumber() ?? 1, column: site.getColumnNumber() ?? 1 };
}

export const displayLocation = ({ file, line, column }: Location): string => `${displayPath(file)}:${line}:${column}`;
