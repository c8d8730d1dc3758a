// For each rule: sound code, and leaky code with the id of its message and what its suggestion makes of it.

const inFunction = (body) => `export function start(handler) { ${body} }`;
const inEffect = (...lines) => `useEffect(() => {\n${lines.map((line) => `  ${line}\n`).join('')}}, []);`;
const adding = 'export function put(key) { cache.set(key, 1); }';

const cache = {
  sound: [
    `const cache = new Map(); ${adding} export const drop = (key) => cache.delete(key);`,
    `const cache = new Map(); ${adding} setInterval(() => cache.clear(), 1000).unref();`,
    `let cache = new Map(); ${adding} export function reset() { cache = new Map(); }`,
    `const cache = new Map(); ${adding} export const trim = () => evictOldest(cache);`,
    `const cache = new LRUCache({ max: 10 }); ${adding}`,
    `const cache = new WeakMap(); ${adding}`,
    'const seen = new WeakSet(); export const see = (node) => seen.add(node);',
    `import { Map } from 'immutable'; const cache = new Map(); ${adding}`,
    'const table = new Map(); for (const row of rows) table.set(row.id, row);',
    'const table = new Map(); rows.forEach((row) => table.set(row.id, row));',
    'const table = new Map(); export const ready = new Promise((resolve) => resolve(table.set(id, row)));',
    'const table = new Map(); function define(id) { table.set(id, 1); } define(1); define(2);',
    'const table = new Map(); (() => { table.set(id, 1); })();',
    'class Units { static all = new Map(); static { Units.all.set(name, 1); } }',
    'class Cache { entries = new Map(); put(key) { this.entries.set(key, 1); } }',
    'class Cache { static all = new Set(); put(key) { Cache.all.add(key); } static reset() { this.all.clear(); } }',
    "const cache = new Map(); export const load = () => cache.set('config', read());",
    'const cache = new Map(); export function put(key) { if (cache.size < 100) cache.set(key, 1); }',
    'const cache = new Map(); export function count(key) { const cache = new Map(); cache.set(key, 1); }',
  ],
  leaky: [
    [`const cache = new Map(); ${adding}`, 'unbounded'],
    [`export const cache = new Map(); ${adding} // cache.clear()`, 'unbounded'],
    [
      `const cache = new Map(); const other = new Map(); ${adding} export const reset = () => other.clear();`,
      'unbounded',
    ],
    [`const cache = new Map(); ${adding} export const reset = (cache) => cache.clear();`, 'unbounded'],
    [`const cache = new Map(); ${adding} export const list = () => [...cache, Array.from(cache)];`, 'unbounded'],
    ["const seen = new Set(); app.get('/', (request) => { seen.add(request.ip); });", 'unbounded'],
    ['const seen = new Set(); export const see = (id) => seen.add(id);', 'unbounded'],
    ['class Cache { static #all = new Map(); put(key) { Cache.#all.set(key, 1); } }', 'unbounded'],
    ['class Cache { static all = new Map(); static put(key) { this.all.set(key, 1); } }', 'unbounded'],
    ['const state = { users: new Map() }; export function put(id) { state.users.set(id, 1); }', 'unbounded'],
    ['let cache; export function put(key) { cache ??= new Map(); cache.set(key, 1); }', 'unbounded'],
  ],
  typed: {
    sound: [`const cache = new Map<string, number>(); ${adding} export const reset = () => cache!.clear();`],
    leaky: [[`const cache = new Map() as Map<string, number>; ${adding}`, 'unbounded']],
  },
};

const subscription = {
  sound: [
    'const subscription = ticks.subscribe(tick); subscription.unsubscribe();',
    'class A { start() { this.sub = ticks.subscribe(tick); } stop() { this.sub?.unsubscribe(); } }',
    'class A { subs = [ticks.subscribe(tick)]; stop() { for (const sub of this.subs) sub.unsubscribe(); } }',
    inFunction('return ticks.subscribe(handler);'),
    inFunction('all.add(ticks.subscribe(handler));'),
    inFunction('const stop = store.subscribe(handler); return () => stop();'),
    inFunction('const { unsubscribe } = store.subscribe(handler); onExit(unsubscribe);'),
    ...['takeUntil(done)', 'takeUntilDestroyed()', 'take(1)', 'first()'].map(
      (end) => `ticks.pipe(map(f), ${end}).subscribe(tick);`,
    ),
    "import { take as limit } from 'rxjs'; ticks.pipe(limit(1)).subscribe(tick);",
    'const one = ticks.pipe(take(1)); one.pipe(map(f)).subscribe(tick);',
    'class A { ask() { return this.dialog.afterClosed(); } run() { this.ask().subscribe(tick); } }',
    'await client.subscribe(handler);',
    'client.subscribe(handler).catch(report);',
    "client.subscribe('news', tick);",
    'client.subscribe(channel);',
    'consumer.subscribe({ topic });',
    "import Redis from 'ioredis'; const client = new Redis(); client.subscribe(wanted);",
    'container.subscribe(ticks$, tick);',
    'of(1).subscribe(tick); timer(5).subscribe(tick); this.http.get(url).subscribe(tick); api.saveUser(user).subscribe();',
    'tab.destroyed$.subscribe(tick);',
    'class A { typed = new Subject(); start() { this.typed.subscribe(tick); } }',
    'class A extends Tab { start() { this.focused$.subscribe(tick); } }',
    inFunction('const child = new Child(); child.changes.subscribe(handler);'),
    inFunction('ref.instance.saved.subscribe(handler);'),
    'useEffect(() => store.subscribe(tick), []);',
    '// ticks.subscribe(tick);',
  ],
  leaky: [
    ['ticks.subscribe(tick);', 'dropped'],
    ['ticks.subscribe({ next: tick }); other.unsubscribe();', 'dropped'],
    ['ticks.pipe(switchMap(() => inner.pipe(take(1)))).subscribe(tick);', 'dropped'],
    ['timer(0, 5).subscribe(tick);', 'dropped'],
    ['streams.forEach((stream) => stream.subscribe(tick));', 'dropped'],
    ['class A { ticks = store.select(all); start() { this.ticks.subscribe(tick); } }', 'dropped'],
    ['const bus = new Bus(); export function start() { bus.events.subscribe(tick); }', 'dropped'],
    [inFunction('const subscription = ticks.subscribe(handler); console.log(subscription.closed);'), 'kept'],
    [
      'class A { start() { this.sub = ticks.subscribe(tick); } } class B { stop() { this.sub.unsubscribe(); } }',
      'kept',
    ],
    [inEffect('store.subscribe(tick);'), 'dropped'],
    [
      inEffect('ticks$.subscribe(tick);'),
      'dropped',
      inEffect('const subscription = ticks$.subscribe(tick);', 'return () => subscription.unsubscribe();'),
    ],
  ],
  typed: {
    sound: [
      "@Injectable({ providedIn: 'root' }) class A { constructor() { ticks.subscribe(tick); } }",
      "@Injectable({ providedIn: 'root' }) class A { add(tab: Tab) { tab.titles.subscribe(tick); } }",
      'function join(wanted: string) { client.subscribe(wanted); }',
    ],
    leaky: [
      ['@Component({}) class A { constructor(private store: Store) { this.store.ticks.subscribe(tick); } }', 'dropped'],
      [
        'class A { private sub?: Subscription; start() { this.sub = ticks!.subscribe(tick) as Subscription; } }',
        'kept',
      ],
    ],
  },
};

const interval = {
  sound: [
    'const timer = setInterval(tick, 5); clearInterval(timer);',
    'let timer; export function start() { timer = setInterval(tick, 5); } export const stop = () => window.clearInterval(timer);',
    'class A { #timer = setInterval(tick, 5); stop() { const timer = this.#timer; clearInterval(timer); } }',
    'class A { start() { this.timer = setInterval(tick, 5); } stop() { const { timer } = this; clearInterval(timer); } }',
    'class A { stop() { clearInterval(this.timer); } } class B extends A { start() { this.timer = setInterval(tick, 5); } }',
    'export default { methods: { start() { this.timer = setInterval(tick, 5); } }, unmounted() { clearInterval(this.timer); } };',
    'A.prototype.start = function () { this.timer = setInterval(tick, 5); }; A.prototype.stop = function () { clearInterval(this.timer); };',
    'const timers = {}; timers[id] = setInterval(tick, 5); Object.values(timers).forEach(clearInterval);',
    inFunction('return setInterval(handler, 5);'),
    inFunction('return { timer: setInterval(handler, 5) };'),
    inFunction('timers.push(setInterval(handler, 5));'),
    inFunction('handler.timer = setInterval(handler, 5);'),
    'export const timer = setInterval(tick, 5);',
    'setInterval(tick, 5).unref();',
    'const timer = setInterval(tick, 5); timer.unref?.();',
    `const timer = useRef(); ${inEffect('timer.current = setInterval(tick, 5);', 'return () => clearInterval(timer.current);')}`,
    "import { setInterval } from 'node:timers/promises'; setInterval(5);",
    'function run(setInterval) { setInterval(tick, 5); } chart.setInterval(5); // setInterval(tick, 5)',
  ],
  leaky: [
    ['setInterval(tick, 5); clearInterval(other);', 'dropped'],
    ['void window.setInterval(tick, 5);', 'dropped'],
    ["const { setInterval } = require('timers'); setInterval(tick, 5);", 'dropped'],
    ["socket.on('open', () => setInterval(tick, 5));", 'dropped'],
    ['<button onClick={() => setInterval(tick, 5)} />;', 'dropped'],
    ['useEffect(() => setInterval(tick, 5), []);', 'dropped'],
    ['const timer = setInterval(tick, 5); console.log(timer); // clearInterval(timer)', 'kept'],
    ['const timer = setInterval(tick, 5); export const stop = (timer) => clearInterval(timer);', 'kept'],
    [
      'class A { start() { this.timer = setInterval(this.tick.bind(this), 5); } stop() { clearInterval(this.other); } }',
      'kept',
    ],
    ['const timer = useRef(); useEffect(() => { timer.current = setInterval(tick, 5); }, [timer]);', 'kept'],
    [inEffect('setInterval(tick, 5);', 'return () => other();'), 'dropped'],
    [
      inEffect('setInterval(tick, 5);'),
      'dropped',
      inEffect('const interval = setInterval(tick, 5);', 'return () => clearInterval(interval);'),
    ],
    [
      inEffect('const id = setInterval(tick, 5);', 'const stop = () => clearInterval(id);'),
      'kept',
      inEffect(
        'const id = setInterval(tick, 5);',
        'const stop = () => clearInterval(id);',
        'return () => clearInterval(id);',
      ),
    ],
    ["import 'node:fs'; setInterval(tick, 5);", 'dropped', "import 'node:fs'; setInterval(tick, 5).unref();"],
  ],
  typed: {
    sound: ['let timer: number | undefined; timer = setInterval(tick, 5) as never; clearInterval(timer!);'],
    leaky: [['class A { private timer = setInterval(tick, 5) satisfies Timer; }', 'kept']],
  },
};

const add = (rest) => `window.addEventListener('resize', ${rest});`;
const remove = (rest) => `window.removeEventListener('resize', ${rest});`;

const listener = {
  sound: [
    inFunction(add('() => {}, { once: true }')),
    inFunction(add('() => {}, { signal }')),
    inFunction(`const options = { signal }; ${add('() => {}, options')}`),
    inFunction(add('handler') + remove('handler')),
    inFunction(add('handler, true') + remove('handler, { capture: true }')),
    inFunction(add('handler, { passive: true }') + remove('handler, false')),
    inFunction(`${add('handler')} globalThis.removeEventListener(\`resize\`, handler);`),
    inFunction(add(`function once() { ${remove('once')} }`)),
    `class A { start() { this.on = this.on.bind(this); ${add('this.on')} } stop() { ${remove('this.on')} } }`,
    `export function on(a) { ${add('a')} } export function off(b) { ${remove('b')} }`,
    `export function start(drag) { const move = make(); ${add('move')} drag.onMove = move; } export function end(state) { ${remove('state.onMove')} }`,
    `export function start() { const move = make(); ${add('move')} onEnd(() => end(move)); } function end(given) { ${remove('given')} }`,
    inFunction(
      'names.forEach((a) => document.addEventListener(a, handler)); for (const b of names) document.removeEventListener(b, handler);',
    ),
    add('() => {}'),
    `function init() { ${add('() => {}')} } init();`,
    `document.addEventListener('DOMContentLoaded', () => { ${add('() => {}')} });`,
    inFunction("button.addEventListener('click', () => {});"),
    `export function start(window) { ${add('() => {}')} }`,
  ],
  leaky: [
    [inFunction(add('handler')), 'notRemoved'],
    [inFunction("addEventListener('resize', handler);"), 'notRemoved'],
    [inFunction("globalThis.addEventListener('resize', handler, { once: false });"), 'notRemoved'],
    [inFunction(add('handler') + remove('other')), 'notRemoved'],
    [inFunction(`${add('handler')} window.removeEventListener('scroll', handler);`), 'notRemoved'],
    [inFunction(`${add('handler')} document.removeEventListener('resize', handler);`), 'notRemoved'],
    [inFunction(add('handler, true') + remove('handler')), 'otherCapture'],
    [inFunction(add('() => {}') + remove('() => {}')), 'unremovable'],
    [`class A { start() { ${add('this.on.bind(this)')} } stop() { ${remove('this.on.bind(this)')} } }`, 'unremovable'],
    [inEffect(add('tick, true')), 'notRemoved', inEffect(add('tick, true'), `return () => ${remove('tick, true')}`)],
    [
      inEffect(add('() => tick()')),
      'unremovable',
      inEffect('const listener = () => tick();', add('listener'), `return () => ${remove('listener')}`),
    ],
  ],
  typed: {
    sound: [inFunction(add('handler as EventListener') + remove('handler'))],
    leaky: [[inFunction("(document as Document).addEventListener('click', handler!);"), 'notRemoved']],
  },
};

export const CASES = {
  'module-cache-unbounded': cache,
  'subscription-leak': subscription,
  'global-interval': interval,
  'global-event-listener': listener,
};
