// The package has no runtime dependency, so the few libraries that it calls are built into it, with their licences.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'rolldown';

const LIBRARIES = ['fdir', 'picomatch', 'shell-quote', 'tinyglobby'];
/** For the engine, whose parts are loaded without rolldown's runtime, which CommonJS needs. */
const SELF_CONTAINED = /\/node_modules\/picomatch\/posix\.js$/;

export const isExternal = (id) => /^[^./\0]/.test(id) && !path.isAbsolute(id) && !LIBRARIES.includes(id.split('/')[0]);

export const selfContained = {
  name: 'self-contained',
  async load(id) {
    if (!SELF_CONTAINED.test(id.replaceAll('\\', '/'))) return null;
    const { output } = await build({ input: id, write: false, output: { format: 'esm', comments: false } });
    return output[0].code;
  },
};

export function writeLicences() {
  const read = (name, file) => fs.readFileSync(`node_modules/${name}/${file}`, 'utf8');
  const notices = LIBRARIES.map(
    (name) => `${name} ${JSON.parse(read(name, 'package.json')).version}\n\n${read(name, 'LICENSE').trim()}\n`,
  );
  fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n---\n\n'));
}
