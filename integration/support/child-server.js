// A server with one habit on each path, and a test file that talks to it in a child process.

export const SERVER = `
const fs = require('node:fs');
const { Pool } = require('pg');
const pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 30 });
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
let lazy, listening, open;
const tenants = {};
const routes = {
  async sound() { (await pool.connect()).release(); },
  async leaky() {
    await pool.connect(); // leaky
  },
  async body(request) {
    await new Promise((resolve) => request.resume().on('end', () => resolve(pool.connect()))); // body
  },
  async lock() {
    await pool.query('select pg_advisory_lock($1)', [process.pid]); // lock
  },
  async role() {
    await pool.query('set role pg_monitor'); // role
  },
  file() {
    fs.createReadStream(__filename); // file
  },
  async late() {
    const client = await pool.connect();
    void client.query('select pg_sleep(0.3)').then(() => client.release());
  },
  background() {
    void pause(5).then(async () => {
      const client = await pool.connect();
      await pause(400);
      client.release();
    });
  },
  slow() { void pool.query('select pg_sleep(4)').catch(() => {}); },
  async lazy() {
    lazy ??= [setInterval(() => {}, 1000), new Pool({ connectionString: process.env.DATABASE_URL })];
    await lazy[1].query('select 1');
    if (!listening) await (listening = await pool.connect()).query('listen news');
    setTimeout(() => {}, 60_000);
  },
  async tenant({ url }) {
    await (tenants[url] ??= new Pool({ connectionString: process.env.DATABASE_URL })).query('select 1');
  },
  async begin() { await (open = await pool.connect()).query('begin'); await pause(0); },
  async commit() { await open.query('commit'); open.release(); },
  count: () => pool.totalCount - pool.idleCount,
};
void pool.connect();
const server = require('node:http').createServer(async (request, response) => {
  response.end(String(await routes[request.url.split('/')[1]](request)));
});
server.listen(0, '127.0.0.1', () => console.log('port', server.address().port, 'pid', process.pid));
`;

/** The place of the line that ends with this comment. */
export const lineOf = (comment, file = 'server.js') =>
  `${file}:${SERVER.split('\n').findIndex((line) => line.endsWith(`// ${comment}`)) + 1}:`;

export const START = `
const { spawn } = require('node:child_process');
const { once } = require('node:events');
exports.start = async (command = [process.execPath, 'server.js'], options) => {
  const child = spawn(command[0], command.slice(1), { stdio: ['ignore', 'pipe', 'inherit'], ...options });
  let output = '', found;
  while (!(found = /port (\\d+) pid (\\d+)/.exec(output))) output += (await once(child.stdout, 'data'))[0];
  return { port: found[1], stop: () => (process.kill(Number(found[2])), once(child, 'close')) };
};
exports.get = async (port, path, options) => (await fetch('http://127.0.0.1:' + port + path, options)).text();
`;

/** `hook` is `All` or `Each`, and `start` has the arguments of start(). */
export const talkingToChild = (tests, { hook = 'All', start = '' } = {}) => `
const helpers = require('./start.js');
let server;
before${hook}(async () => void (server = await helpers.start(${start})));
after${hook}(() => server.stop());
const get = (path, options) => helpers.get(server.port, path, options);
${tests}`;
