// The package has no runtime dependency, so the libraries that it calls are built into it, with their licences.
import fs from 'node:fs';
import path from 'node:path';

const readManifest = (folder) => JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
const PEERS = Object.keys(readManifest('.').peerDependencies);
const FOLDER_OF_PACKAGE = /^[^\0].*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Beside Node's own modules, which rolldown knows. */
export const isExternal = (id) => PEERS.some((peer) => `${id}/`.startsWith(`${peer}/`));

function noticeOf(folder) {
  const { name, version } = readManifest(folder);
  const file = fs.readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} is built in, and has no licence file.`);
  return `${name} ${version}\n\n${fs.readFileSync(path.join(folder, file), 'utf8').trim()}\n`;
}

/** For every package of which these chunks hold code. */
export function writeLicences(chunks) {
  const ids = chunks.flatMap(({ moduleIds }) => moduleIds);
  const folders = new Set(ids.flatMap((id) => FOLDER_OF_PACKAGE.exec(id)?.[0] ?? []));
  fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', [...folders].map(noticeOf).sort().join('\n---\n\n'));
}
