// babel-jest, with its output shared by all projects. Jest's own cache is for one project, and asking it loads Babel,
// which doubles the cost of a short run and enlarges the heap that each collection and snapshot has to walk.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');

const OPTIONS = {
  presets: ['@babel/preset-typescript'],
  plugins: ['@babel/plugin-transform-modules-commonjs', '@babel/plugin-transform-dynamic-import'],
};
/** `npm ci` empties it, so no output is older than Babel's plugins. */
const CACHE = path.join(__dirname, '../../node_modules/.cache/babel-once');

/** `workspace` decides which version of babel-jest it is. */
exports.createTransformer = ({ workspace }) => {
  const load = createRequire(path.join(workspace, 'index.js'));
  const { version } = load('babel-jest/package.json');
  let babelJest;

  return {
    process(source, file, jestOptions) {
      const key = JSON.stringify([version, OPTIONS, path.basename(file), source]);
      const cached = path.join(CACHE, createHash('sha1').update(key).digest('hex'));
      if (fs.existsSync(cached)) return JSON.parse(fs.readFileSync(cached, 'utf8'));

      babelJest ??= load('babel-jest').default.createTransformer(OPTIONS);
      const output = babelJest.process(source, file, jestOptions);
      // Another run may be reading it.
      const draft = `${cached}.${process.pid}`;
      fs.mkdirSync(CACHE, { recursive: true });
      fs.writeFileSync(draft, JSON.stringify(output));
      fs.renameSync(draft, cached);
      return output;
    },
  };
};
