// For each rule: sound code, and leaky code with the id of its message and what its suggestion makes of it.

const inFunction = (body) => `export function start(handler) { ${body} }`;
const inComponent = (body) => `export async function Clock({ handler }) { ${body} return <p />; }`;
const inClass = (members) => `class A { ${members} destroy() {} }`;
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

const RXJS =
  "import { Subject, combineLatest, filter, first, fromEvent, interval, map, merge, of, switchMap, take, takeUntil, timer } from 'rxjs'; const ticks = new Subject();";
const ANGULAR = `${RXJS} import { ActivatedRoute, Router } from '@angular/router'; import { Store, select } from '@ngrx/store'; import { BreakpointObserver } from '@angular/cdk/layout';`;
const withImports = (imports, { sound, leaky }) => ({
  sound: sound.map((code) => `${imports}\n${code}`),
  leaky: leaky.map(([code, messageId, fixed]) => [`${imports}\n${code}`, messageId, fixed && `${imports}\n${fixed}`]),
});
const inAngular = (members, decorator = '@Component({})') => `${decorator} class A { ${members} }`;

const subscription = {
  ...withImports(RXJS, {
    sound: [
      ...[
        'const subscription = ticks.subscribe(tick); subscription.unsubscribe();',
        'all.add(ticks.subscribe(handler));',
        'const stop = ticks.subscribe(handler); onExit(() => stop());',
        'const { unsubscribe } = ticks.subscribe(handler); onExit(unsubscribe);',
        ...['takeUntil(done)', 'takeUntilDestroyed()', 'take(1)', 'first()', 'ownOperator()', 'ending'].map(
          (end) => `ticks.pipe(map(f), ${end}).subscribe(tick);`,
        ),
        'const one = ticks.pipe(take(1)); one.pipe(map(f)).subscribe(tick);',
        'await client.subscribe(handler);',
        'client.subscribe(handler).catch(report);',
        "client.subscribe('news', tick); client.subscribe(channel); consumer.subscribe({ topic });",
        'container.subscribe(ticks, tick);',
        'of(1).subscribe(tick); timer(5).subscribe(tick); http.get(url).subscribe(tick); api.saveUser(user).subscribe();',
        'tags.listAll().subscribe(tick); tags.changes$.subscribe(tick); handler.subscribe(tick);',
        'of(1).pipe(switchMap(() => tags.listAll())).subscribe(tick); merge(of(1), other$).subscribe(tick);',
        "fromEvent(button, 'click').subscribe(tick);",
        'tab.destroyed$.subscribe(tick);',
        'const own = new Subject(); own.subscribe(tick);',
        'const child = new Child(); child.changes.subscribe(handler);',
        'ref.instance.saved.subscribe(handler);',
        'let loop = loop.pipe(map(f)); loop.subscribe(tick);',
      ].map(inComponent),
      'class A { start() { this.sub = ticks.subscribe(tick); } destroy() { this.sub?.unsubscribe(); } }',
      'class A { subs = [ticks.subscribe(tick)]; destroy() { for (const sub of this.subs) sub.unsubscribe(); } }',
      inClass('start() { return ticks.subscribe(tick); }'),
      inClass('ask() { return this.dialog.afterClosed(); } run() { this.ask().subscribe(tick); }'),
      inClass('typed = new Subject(); start() { this.typed.subscribe(tick); }'),
      'class A extends Tab { ngOnInit() { this.focused$.subscribe(tick); this.sub = ticks.subscribe(tick); } }',
      `import { take as limit } from 'rxjs'; ${inComponent('ticks.pipe(limit(1)).subscribe(tick);')}`,
      `import Redis from 'ioredis'; const client = new Redis(); ${inComponent('client.subscribe(wanted);')}`,
      'useEffect(() => ticks.subscribe(tick), []);',
      'ticks.subscribe(tick);',
      inFunction('ticks.subscribe(handler);'),
      inEffect('// ticks.subscribe(tick);'),
    ],
    leaky: [
      ...[
        'ticks.subscribe(tick);',
        'ticks.asObservable().subscribe({ next: tick }); other.unsubscribe();',
        'ticks.pipe(switchMap(() => inner.pipe(take(1)))).subscribe(tick);',
        'tags.listAll().pipe(switchMap(() => interval(5))).subscribe(tick);',
        'timer(0, 5).subscribe(tick);',
        "fromEvent(window, 'resize').subscribe(tick);",
        "fromEvent(document.body, 'click').pipe(filter(f)).subscribe(tick);",
        'combineLatest([other$, ticks]).subscribe(tick);',
        'handlers.forEach((one) => ticks.subscribe(one));',
      ].map((code) => [inComponent(code), 'dropped']),
      [inClass('ticks = interval(5); start() { this.ticks.subscribe(tick); }'), 'dropped'],
      [inClass('poll() { return interval(5); } start() { this.poll().subscribe(tick); }'), 'dropped'],
      [inComponent('const subscription = ticks.subscribe(handler); console.log(subscription.closed);'), 'kept'],
      [
        `${inClass('start() { this.sub = ticks.subscribe(tick); }')} class B { stop() { this.sub.unsubscribe(); } }`,
        'kept',
      ],
      [inEffect('ticks.subscribe(tick);'), 'dropped'],
      [
        inEffect('interval(5).subscribe(tick);'),
        'dropped',
        inEffect('const subscription = interval(5).subscribe(tick);', 'return () => subscription.unsubscribe();'),
      ],
    ],
  }),
  typed: withImports(ANGULAR, {
    sound: [
      inAngular('constructor() { ticks.subscribe(tick); } ngOnDestroy() {}', "@Injectable({ providedIn: 'root' })"),
      inAngular('add(tab: Tab) { tab.titles.subscribe(tick); }', "@Injectable({ providedIn: 'root' })"),
      inAngular('constructor() { ticks.subscribe(tick); } ngOnDestroy() {}', '@Injectable()'),
      inAngular('constructor() { ticks.subscribe(tick); }', '@NgModule({})'),
      inAngular('constructor() { ticks.subscribe(tick); }', '@Directive()'),
      inAngular('sub = ticks.subscribe(tick);', '@AutoUnsubscribe() @Component({})'),
      inAngular('constructor(route: ActivatedRoute) { route.params.subscribe(tick); }'),
      inAngular(
        'tags = inject(Tags); start() { this.tags.listAll().subscribe(tick); this.tags.events.subscribe(tick); }',
      ),
      inAngular(
        'constructor(store: Store) { store.select(all).subscribe(tick); }',
        '@Component({ providers: [Store] })',
      ),
      inAngular('join(wanted: string) { client.subscribe(wanted); }'),
      '@Component({}) class AppComponent { ngOnInit() { ticks.subscribe(tick); } }',
    ],
    leaky: [
      ...[
        'constructor(private router: Router) {} start() { this.router.events.pipe(filter(f)).subscribe(tick); }',
        'constructor(store: Store<State>) { store.pipe(select(all)).subscribe(tick); }',
        'store = inject(Store<State>); all = this.store.select(all); start() { this.all.subscribe(tick); }',
        'constructor(sizes: BreakpointObserver) { sizes.observe(small).subscribe(tick); }',
        'constructor() { inject(Router).events.subscribe(tick); }',
        "document = inject(DOCUMENT); start() { fromEvent(this.document, 'click').subscribe(tick); }",
      ].map((members) => [inAngular(members), 'dropped']),
      [inAngular('constructor() { ticks.subscribe(tick); }', "@Directive({ selector: '[a]' })"), 'dropped'],
      [inAngular('ngOnInit() { ticks.subscribe(tick); }', '@Directive()'), 'dropped'],
      [inAngular('private sub?: Subscription; start() { this.sub = ticks!.subscribe(tick) as Subscription; }'), 'kept'],
    ],
  }),
};

const interval = {
  sound: [
    ...[
      'const timer = setInterval(tick, 5); clearInterval(timer);',
      'let timer; on(() => { timer = setInterval(tick, 5); }); off(() => window.clearInterval(timer));',
      'const timers = {}; timers[id] = setInterval(tick, 5); Object.values(timers).forEach(clearInterval);',
      'timers.push(setInterval(handler, 5));',
      'handler.timer = setInterval(handler, 5);',
      'setInterval(tick, 5).unref();',
      'const timer = setInterval(tick, 5); timer.unref?.();',
      'function run(setInterval) { setInterval(tick, 5); } chart.setInterval(5); /* setInterval(tick, 5) */',
    ].map(inComponent),
    'class A { #timer = setInterval(tick, 5); destroy() { const timer = this.#timer; clearInterval(timer); } }',
    'class A { start() { this.timer = setInterval(tick, 5); } destroy() { const { timer } = this; clearInterval(timer); } }',
    'class A { stop() { clearInterval(this.timer); } } class B extends A { mounted() { this.timer = setInterval(tick, 5); } }',
    'export default { methods: { start() { this.timer = setInterval(tick, 5); } }, unmounted() { clearInterval(this.timer); } };',
    'A.prototype.start = function () { this.timer = setInterval(tick, 5); }; A.prototype.stop = function () { clearInterval(this.timer); };',
    inClass('start() { return setInterval(tick, 5); }'),
    inClass('start() { return { timer: setInterval(tick, 5) }; }'),
    `export let timer; ${inComponent('timer = setInterval(tick, 5);')}`,
    `const timer = useRef(); ${inEffect('timer.current = setInterval(tick, 5);', 'return () => clearInterval(timer.current);')}`,
    `import { setInterval } from 'node:timers/promises'; ${inComponent('setInterval(5);')}`,
    // As in a minified bundle, where the handle has too many paths to follow.
    inComponent(`let a = setInterval(tick, 5); a = { ${Array.from({ length: 40 }, (_, key) => `k${key}: a`)} };`),
    'setInterval(tick, 5);',
    inFunction('setInterval(handler, 5);'),
    "server.on('listening', () => setInterval(tick, 5));",
    'class Cache { constructor() { setInterval(tick, 5); } }',
    `function App() { ${inEffect('setInterval(tick, 5);')} return <p />; }`,
    `let isStarted; ${inEffect('if (isStarted) return;', 'isStarted = true;', 'setInterval(tick, 5);')}`,
  ],
  leaky: [
    [inComponent('setInterval(tick, 5); clearInterval(other);'), 'dropped'],
    [inComponent('void window.setInterval(tick, 5);'), 'dropped'],
    [`const { setInterval } = require('timers'); ${inComponent('setInterval(tick, 5);')}`, 'dropped'],
    ["server.on('connection', () => setInterval(tick, 5));", 'dropped'],
    ['const Clock = memo(() => <button onClick={() => setInterval(tick, 5)} />);', 'dropped'],
    ['useEffect(() => setInterval(tick, 5), []);', 'dropped'],
    ['onMounted(() => setInterval(tick, 5));', 'dropped'],
    ['export default { mounted() { this.timer = setInterval(tick, 5); } };', 'kept'],
    ['function App() { useEffect(() => setInterval(tick, 5)); return <p />; }', 'dropped'],
    [inComponent('const timer = setInterval(tick, 5); console.log(timer); /* clearInterval(timer) */'), 'kept'],
    [inComponent('const timer = setInterval(tick, 5); off((timer) => clearInterval(timer));'), 'kept'],
    [
      'class A { start() { this.timer = setInterval(this.tick.bind(this), 5); } destroy() { clearInterval(this.other); } }',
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
    [
      "import 'node:fs'; app.get('/', () => { setInterval(tick, 5); });",
      'dropped',
      "import 'node:fs'; app.get('/', () => { setInterval(tick, 5).unref(); });",
    ],
  ],
  typed: {
    sound: [
      inComponent('let timer: number | undefined; timer = setInterval(tick, 5) as never; clearInterval(timer!);'),
    ],
    leaky: [[inClass('private timer = setInterval(tick, 5) satisfies Timer;'), 'kept']],
  },
};

const add = (rest) => `window.addEventListener('resize', ${rest});`;
const remove = (rest) => `window.removeEventListener('resize', ${rest});`;

const listener = {
  sound: [
    inComponent(add('() => {}, { once: true }')),
    inComponent(add('() => {}, { signal }')),
    inComponent(`const options = { signal }; ${add('() => {}, options')}`),
    inComponent(add('handler') + remove('handler')),
    inComponent(add('handler, true') + remove('handler, { capture: true }')),
    inComponent(add('handler, { passive: true }') + remove('handler, false')),
    inComponent(`${add('handler')} globalThis.removeEventListener(\`resize\`, handler);`),
    inComponent(add(`function once() { ${remove('once')} }`)),
    `class A { start() { this.on = this.on.bind(this); ${add('this.on')} } destroy() { ${remove('this.on')} } }`,
    inClass(`on(a) { ${add('a')} } off(b) { ${remove('b')} }`),
    inClass(
      `start(drag) { const move = make(); ${add('move')} drag.onMove = move; } end(state) { ${remove('state.onMove')} }`,
    ),
    `${inComponent(`const move = make(); ${add('move')} onEnd(() => end(move));`)} function end(given) { ${remove('given')} }`,
    inComponent(
      'names.forEach((a) => document.addEventListener(a, handler)); for (const b of names) document.removeEventListener(b, handler);',
    ),
    `export const outside = { mounted(el) { ${add('el.onResize')} }, unmounted(el) { ${remove('el.onResize')} } };`,
    add('() => {}'),
    `function init() { ${add('() => {}')} } init();`,
    `document.addEventListener('DOMContentLoaded', () => { ${add('() => {}')} });`,
    inComponent("button.addEventListener('click', () => {});"),
    inClass(`start(window) { ${add('() => {}')} }`),
    inFunction(add('handler')),
    `class Store { constructor() { ${add('() => {}')} } }`,
  ],
  leaky: [
    [inComponent(add('handler')), 'notRemoved'],
    [inComponent("addEventListener('resize', handler);"), 'notRemoved'],
    [inComponent("globalThis.addEventListener('resize', handler, { once: false });"), 'notRemoved'],
    [inComponent(add('handler') + remove('other')), 'notRemoved'],
    [inComponent(`${add('handler')} window.removeEventListener('scroll', handler);`), 'notRemoved'],
    [inComponent(`${add('handler')} document.removeEventListener('resize', handler);`), 'notRemoved'],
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
    sound: [inComponent(add('handler as EventListener') + remove('handler'))],
    leaky: [[inComponent("(document as Document).addEventListener('click', handler!);"), 'notRemoved']],
  },
};

export const CASES = {
  'module-cache-unbounded': cache,
  'subscription-leak': subscription,
  'global-interval': interval,
  'global-event-listener': listener,
};

const page = (name, selector, body = '') => `
  import { Component } from '@angular/core';
  import { interval } from 'rxjs';
  @Component({ selector: '${selector}' })
  export class ${name} { ngOnInit() { interval(5).subscribe(); } } ${body}`;

/** An application. A line is reported always if it says `leak`, and only with types if it says `typed leak`. */
export const APPLICATION = {
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, target: 'es2022', module: 'preserve', types: [], lib: ['es2022'] },
  }),
  'libraries.d.ts': `
    declare module '@angular/core' {
      import { Subject } from 'rxjs';
      export function inject<T>(token: new (...args: any[]) => T): T;
      export class EventEmitter<T> extends Subject<T> {}
    }
    declare module 'widgets' {
      import { Subject } from 'rxjs';
      export class Translations { changed: Subject<string>; current(): Subject<string> }
      export class DialogRef { closed: Subject<void> }
      export class Sort { static ɵdir: unknown; changed: Subject<void> }
    }`,
  'services.ts': `
    import { EventEmitter, inject, Injectable } from '@angular/core';
    import { Router } from '@angular/router';
    import { Store } from '@ngrx/store';
    import { AsyncSubject, BehaviorSubject, combineLatest, map, Observable, Subject, take } from 'rxjs';
    export const bus = new Subject<string>();
    export const counter = { subscribe: (listener: () => void) => () => listener };
    export default new Subject<void>();
    export interface DialogData { saved: Subject<void> }
    @Injectable() export class Draft { edits = new Subject<void>(); }
    @Injectable() export class Theme extends BehaviorSubject<string> {}
    @Injectable({ providedIn: 'root' })
    export class Users {
      user = new BehaviorSubject('');
      saved = new EventEmitter<void>();
      user$ = this.user.asObservable();
      name$: Observable<string>;
      firstUser$ = this.user.pipe(take(1));
      answer = new AsyncSubject<void>();
      ready = new Subject<void>();
      dialog = new Subject<void>();
      router = inject(Router);
      constructor(public store: Store, private http: { get(): Observable<string> }) {
        this.name$ = this.user.pipe(map(String));
        this.user.subscribe();
      }
      get both$() { return combineLatest([this.list(), this.user$]); }
      watch(): Observable<string> { return this.user as Observable<string>; }
      selected() { return this.store.select('id'); }
      navigations() { return this.router.events; }
      list(): Observable<string> { return this.http.get(); }
      cached(): Observable<string> { if (this.user.value) return this.user$; return this.list(); }
      upload(): Subject<number> { const progress = new Subject<number>(); return progress; }
      start() { this.ready.complete(); this.dialog = new Subject(); }
      loop(): Observable<string> { return this.loop(); }
    }`,
  'editor.component.ts': `
    import { Draft } from './services';
    @Component({ providers: [Draft] }) export class EditorComponent { changed = new Subject<void>(); }`,
  'users.component.ts': `
    import { Component, EventEmitter, inject } from '@angular/core';
    import { interval, takeUntil } from 'rxjs';
    import { DialogRef, Sort, Translations } from 'widgets';
    import { EditorComponent } from './editor.component';
    import resets, { bus, counter, type DialogData, Draft, Theme, Users } from './services';
    @Component({ selector: 'app-users' })
    export class UsersComponent {
      users = inject(Users);
      theme = inject(Theme);
      own = new EventEmitter<void>();
      constructor(texts: Translations, ref: DialogRef, sort: Sort, data: DialogData, draft: Draft, editor: EditorComponent) {
        texts.changed.subscribe(); // typed leak
        texts.current().subscribe(); // typed leak
        ref.closed.subscribe();
        sort.changed.subscribe();
        data.saved.subscribe();
        draft.edits.subscribe();
        editor.changed.subscribe();
      }
      ngOnInit() {
        interval(5).subscribe(); // leak
        bus.subscribe(); // typed leak
        resets.subscribe(); // typed leak
        counter.subscribe(() => {}); // typed leak
        this.theme.subscribe(); // typed leak
        this.users.user.subscribe(); // typed leak
        this.users.saved.subscribe(); // typed leak
        this.users.user$.subscribe(); // typed leak
        this.users.name$.subscribe(); // typed leak
        this.users.both$.subscribe(); // typed leak
        this.users.watch().subscribe(); // typed leak
        this.users.selected().subscribe(); // typed leak
        this.users.store.select('id').subscribe(); // typed leak
        this.users.navigations().subscribe(); // typed leak
        this.users.user.pipe(takeUntil(this.own)).subscribe();
        this.users.firstUser$.subscribe();
        this.users.answer.subscribe();
        this.users.ready.subscribe();
        this.users.dialog.subscribe();
        this.users.list().subscribe();
        this.users.cached().subscribe();
        this.users.upload().subscribe();
        this.users.loop().subscribe();
        this.own.subscribe();
      }
    }`,
  'index.html': '<body><app-shop></app-shop></body>',
  'shop.component.ts': page('Shop', 'app-shop'),
  'frame.component.html': '<app-header></app-header><app-avatar /><router-outlet />',
  'frame.component.ts': page('FrameComponent', 'app-frame'),
  'header.component.html': '<app-search />',
  'header.component.ts': page('HeaderComponent', 'app-header'),
  'search.component.ts': page('SearchComponent', 'app-search'),
  'users.component.html': '<app-avatar />',
  'avatar.component.ts': page('AvatarComponent', 'app-avatar', '// leak'),
  'App.tsx': `export const App = () => <><Banner /><Route element={<Inbox />} /></>;`,
  'Banner.tsx': 'export function Banner() { useEffect(() => { setInterval(tick, 5); }, []); return <p />; }',
  'Inbox.tsx': 'export function Inbox() { useEffect(() => { setInterval(tick, 5); }, []); return <p />; } // leak',
};
