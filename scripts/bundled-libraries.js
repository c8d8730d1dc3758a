// The package has no runtime dependency, so the few libraries that it calls are built into it, with their licences.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const LIBRARIES = ['fdir', 'js-tokens', 'picomatch', 'shell-quote', 'tinyglobby'];

export const isExternal = (id) => /^[^./\0]/.test(id) && !path.isAbsolute(id) && !LIBRARIES.includes(id.split('/')[0]);

const folderOf = (name) => path.dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));

export function writeLicences() {
  const read = (name, file) => fs.readFileSync(path.join(folderOf(name), file), 'utf8');
  const notices = LIBRARIES.map(
    (name) => `${name} ${JSON.parse(read(name, 'package.json')).version}\n\n${read(name, 'LICENSE').trim()}\n`,
  );
  fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n---\n\n'));
}
