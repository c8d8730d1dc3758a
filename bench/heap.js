// Measures `leakproof heap` beside memlab, and compares their retained sizes. Build first: npm run build.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'rolldown';
import { check } from './targets.js';

const ROOT = path.resolve(import.meta.dirname, '..');
const WORK = path.join(ROOT, '.tmp/bench-heap');
const SIZES = { small: 45_000, large: 530_000 };
const TARGET = { speed: 3, memory: 0.5, growth: 1.5 };

const SCRIPTS = {
  'package.json': '{ "private": true }',
  'peak.cjs': `process.on('exit', () => require('fs').writeFileSync('peak.txt', String(process.resourceUsage().maxRSS)));`,
  'make.cjs': `
    class Customer { constructor(n) { this.name = 'customer ' + n; } }
    class Order { constructor(n, customer, previous) { Object.assign(this, { customer, previous, lines: [{ n }] }); } }
    class Shop { orders = new Map(); customers = []; }
    const shop = (globalThis.shop = new Shop());
    for (let n = 0; n < process.argv[3]; n++) {
      if (n % 5 === 0) shop.customers.push(new Customer(n));
      shop.orders.set(n, new Order(n, shop.customers[(n * 7919) % shop.customers.length], shop.orders.get(n - 1)));
    }
    require('v8').writeHeapSnapshot(process.argv[2]);`,
  // The clock and the memory are read before the sizes are written out.
  'memlab.cjs': `
    const fs = require('fs');
    require('@memlab/heap-analysis').getFullHeapFromFile(process.argv[2]).then((heap) => {
      process.removeAllListeners('exit');
      fs.writeFileSync('peak.txt', process.resourceUsage().maxRSS + ' ' + performance.now());
      const sizes = new Float64Array(heap.nodes.length);
      heap.nodes.forEach((node) => void (sizes[node.nodeIndex] = node.retainedSize));
      fs.writeFileSync('retained.bin', sizes);
    });`,
};

const node = (...args) => execFileSync(process.execPath, args, { cwd: WORK, stdio: 'pipe' });

function measure(...args) {
  const start = performance.now();
  node('--max-old-space-size=8192', '--require=./peak.cjs', ...args);
  const elapsed = performance.now() - start;
  const [kibibytes, ms = elapsed] = fs.readFileSync(path.join(WORK, 'peak.txt'), 'utf8').split(' ').map(Number);
  return { seconds: ms / 1000, mebibytes: kibibytes / 1024 };
}

async function load(name) {
  const file = path.join(WORK, `${name}.mjs`);
  await build({
    platform: 'node',
    input: path.join(ROOT, `src/detectors/memory/snapshot/${name}.ts`),
    output: { file },
  });
  return import(file);
}

async function compareSizes(file) {
  const graph = (await load('read')).readSnapshot(path.join(WORK, file));
  const { order, retained } = (await load('dominators')).buildDominatorTree(graph);
  const theirs = new Float64Array(new Uint8Array(fs.readFileSync(path.join(WORK, 'retained.bin'))).buffer);
  const agrees = (index) => retained[index] === theirs[index];
  const own = order.filter(
    (index) => graph.type(index) === 'object' && /^(Shop|Order|Customer)$/.test(graph.name(index)),
  );
  console.log(`  retained sizes are equal for ${order.filter(agrees).length} of ${order.length} reachable nodes`);
  check(
    own.length > 0 && own.every(agrees),
    `and for ${own.filter(agrees).length} of the program's ${own.length} instances`,
  );
}

fs.mkdirSync(WORK, { recursive: true });
for (const [file, text] of Object.entries(SCRIPTS)) fs.writeFileSync(path.join(WORK, file), text);
if (!fs.existsSync(path.join(WORK, 'node_modules/@memlab/heap-analysis'))) {
  const env = { ...process.env, PUPPETEER_SKIP_DOWNLOAD: '1' };
  execFileSync('npm', ['install', '--ignore-scripts', '@memlab/heap-analysis'], { cwd: WORK, env, stdio: 'inherit' });
}

const results = {};
for (const [name, orders] of Object.entries(SIZES)) {
  const file = `${orders}.heapsnapshot`;
  if (!fs.existsSync(path.join(WORK, file))) node('make.cjs', file, String(orders));
  const megabytes = fs.statSync(path.join(WORK, file)).size / 1e6;
  const tools = {
    leakproof: measure(path.join(ROOT, 'dist/cli.js'), 'heap', file),
    memlab: measure('memlab.cjs', file),
  };
  results[name] = { megabytes, ...tools };
  console.log(`${megabytes.toFixed(0)} MB`);
  for (const [tool, { seconds, mebibytes }] of Object.entries(tools))
    console.log(`  ${tool}: ${seconds.toFixed(2)} s, ${mebibytes.toFixed(0)} MiB`);
  await compareSizes(file);
}

const { small, large } = results;
const speed = large.memlab.seconds / large.leakproof.seconds;
const memory = large.leakproof.mebibytes / large.memlab.mebibytes;
const scale = large.megabytes / small.megabytes;
console.log('Targets');
check(speed >= TARGET.speed, `${speed.toFixed(1)} times as fast as memlab`);
check(memory <= TARGET.memory, `${memory.toFixed(2)} of its peak memory`);
for (const unit of ['seconds', 'mebibytes']) {
  const growth = large.leakproof[unit] / small.leakproof[unit];
  check(
    growth <= scale * TARGET.growth,
    `${growth.toFixed(1)} times the ${unit} for ${scale.toFixed(1)} times the file`,
  );
}
