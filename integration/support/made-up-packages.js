// Packages that no catalogue knows, for the general rule.
const SOURCES = {
  'on-import': `
    new (require('node:worker_threads').BroadcastChannel)('tabs').onmessage = () => {};
    setInterval(() => {}, 1000);
    exports.greet = () => { globalThis.GreeterIsMounted = true; for (i = 0; i < 1; i++); return 'hello'; };`,
  framework: `
    exports.mount = (plugin) => plugin();
    exports.remember = (key) => require('expiry').put(key);
    exports.debounce = (work) => require('delayer').debounce(work)();
    exports.listen = () => require('listener').serve();`,
  expiry: `
    const cache = new Map();
    exports.put = (key) => { cache.set(key, 1); setTimeout(() => cache.delete(key), 300000); };`,
  delayer: `
    exports.debounce = (work) => {
      const invoke = () => work();
      return () => void setTimeout(() => invoke(), 5000);
    };
    exports.repeat = (work) => () => void setImmediate(() => setInterval(() => work(), 5000));
    exports.poll = function poll() { setTimeout(() => poll(), 5); };`,
  listener: `
    exports.serve = () => new Promise((resolve) => require('node:net').createServer().listen(0, '127.0.0.1', resolve));
    exports.onExit = () => void process.on('beforeExit', () => 'a listener of the library');`,
  router: `
    exports.createRouter = () => { const visits = []; window.addEventListener('pagehide', () => visits.splice(0)); };
    exports.onKey = (handler) => window.addEventListener('keydown', (event) => handler(event.key));`,
};

export const MADE_UP_PACKAGES = Object.fromEntries(
  Object.entries(SOURCES).flatMap(([name, source]) => [
    [`node_modules/${name}/package.json`, JSON.stringify({ name, main: 'index.js' })],
    [`node_modules/${name}/index.js`, source],
  ]),
);
