// The rules, the options and the baseline, on candidates that are plain data.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../core/options.js';
import { Scope } from '../core/scope.js';
import { siteAt } from '../host/stacks/site-copies.js';
import { Stack } from '../host/stacks/stack.js';
import { classify, judge } from './judge.js';
import { RULES } from './rules.js';

const USERS_LINE = '/shop/orders.test.js';

/** Innermost first. A bare name is a package's, and `name#function` names its function too. */
function stackOf(...places) {
  const sites = places.map((place) => {
    const [name, inFunction = null] = place.split('#');
    const site = siteAt(name.startsWith('/') ? name : `/shop/node_modules/${name}/index.js`, 1, 1);
    return Object.assign(site, { getFunctionName: () => inFunction });
  });
  return new Stack(sites);
}

function candidate({ allowances = [], ...facts }) {
  const file = new Scope('file');
  file.allowances.push(...allowances);
  const words = { description: 'interval, every 5 ms', fix: 'Clear it.' };
  return { kind: 'timer', owner: new Scope('test', file), origin: stackOf(USERS_LINE), ...words, ...facts };
}

const through = (...packages) => ({ openedBy: 'package', origin: stackOf(...packages, USERS_LINE) });
const UNKNOWN = through('expiry', 'framework');
const LISTENER = { ...UNKNOWN, kind: 'listener' };
const rulingOn = (facts, options) => classify(candidate(facts), { ...DEFAULT_SETTINGS, ...options });

const CASES = [
  ['failed-assertion', 'fail', { isAsserted: true, allowances: [{ kind: 'timer' }] }],
  ['growth', 'fail', { kind: 'heap', grows: true }],
  ['not-yours', 'off', { openedBy: 'runner' }],
  ['not-yours', 'off', { kind: 'server', openedBy: 'outside' }],
  ['allowed', 'off', { allowances: [{ kind: ['port', 'timer'], description: /every \d/ }] }],
  ['allowed', 'off', { ...UNKNOWN, allowances: [{ from: 'framework', file: 'orders.test' }] }],
  ['allowed', 'off', { ...through('cron'), allowances: [{ description: 'cron job' }] }],
  ['allowed', 'off', { kind: 'state', allowances: [{ kind: 'state' }] }],
  ['broken-by-failure', 'fail', { kind: 'work', breaksDown: true }],
  ['unreferenced-pile', 'note', { pile: 'unreferenced' }],
  ['left-state', 'note', { kind: 'state' }],
  ['unawaited-work', 'note', { kind: 'work' }],
  ['kept-sandbox', 'note', { kind: 'sandbox' }],
  ['kept-memory', 'fail', { kind: 'heap' }],
  ['outlived-its-client', 'fail', { ...UNKNOWN, outlivesClient: true }],
  ['left-on-connection', 'fail', { kind: 'session' }],
  ['package-import', 'note', { ...UNKNOWN, openedOnImport: true, callsProjectCode: true }],
  ['listener-pile', 'fail', { ...LISTENER, pile: 'listeners' }],
  ['listener-pile', 'fail', { kind: 'listener', openedBy: 'project', pile: 'listeners', livesWith: 'window' }],
  ['library-housekeeping', 'note', { ...through('@tanstack/query-core#scheduleGc'), isCalledByProject: true }],
  ['process-listener', 'fail', { ...LISTENER, livesWith: 'process' }],
  ['started-by-your-call', 'fail', { ...through('expiry'), isCalledByProject: true }],
  ['started-by-your-call', 'fail', through('long-timeout', 'node-schedule')],
  ['calls-your-code', 'fail', { ...UNKNOWN, callsProjectCode: true }],
  ['calls-your-code', 'fail', { ...LISTENER, livesWith: 'window', callsProjectCode: true }],
  ['calls-your-code', 'fail', through('cron', 'framework')],
  ['package-housekeeping', 'note', UNKNOWN],
  ['package-housekeeping', 'note', { ...LISTENER, livesWith: 'window', isCalledByProject: true, pile: 'listeners' }],
  ['package-housekeeping', 'note', { kind: 'global', openedBy: 'package', origin: Stack.UNKNOWN }],
  [
    'package-housekeeping',
    'note',
    { ...through('form'), kind: 'port', form: 'message channel', isCalledByProject: true },
  ],
  ['held-from-others', 'fail', { ...UNKNOWN, kind: 'checkout' }],
  ['pending-timeout', 'fail', { openedBy: 'project', form: 'timeout' }],
  ['left-open', 'fail', { openedBy: 'project', form: 'interval' }],
  ['left-open', 'fail', { ...UNKNOWN, kind: 'server', openedOnImport: true }],
  ['left-open', 'fail', { allowances: [{ kind: 'timer', from: 'expiry' }] }],
];

describe('the rules', () => {
  test.each(CASES)('%s gives %s (case %#)', (id, level, facts) => {
    expect(rulingOn(facts)).toMatchObject({ rule: { id }, level });
  });

  test('each has a case here, and a page that says its why', () => {
    expect([...new Set(CASES.map(([id]) => id))]).toEqual(RULES.map(({ id }) => id));
    for (const { id, why } of RULES) {
      const page = fs.readFileSync(new URL(`../../docs/rules/${id}.md`, import.meta.url), 'utf8');
      expect(page.replace(/\s+/g, ' ').replaceAll('`', '')).toContain(why);
    }
  });

  test('none reads a description or a fix', () => {
    const refuse = { get: () => expect.unreachable() };
    for (const [, , facts] of CASES.filter(([, , { allowances }]) => !allowances))
      classify(Object.defineProperties(candidate(facts), { description: refuse, fix: refuse }), DEFAULT_SETTINGS);
  });
});

test.each([
  ['mode lowers a failure', {}, { mode: 'warn' }, 'warn'],
  ['kinds lowers a failure', {}, { kinds: { timer: 'note' } }, 'note'],
  ['kinds leaves another kind alone', {}, { kinds: { socket: 'off' } }, 'fail'],
  ['kinds does not raise the mode', {}, { mode: 'warn', kinds: { timer: 'fail' } }, 'warn'],
  ['kinds raises state', { kind: 'state' }, { kinds: { state: 'fail' } }, 'fail'],
  ['mode lowers that again', { kind: 'state' }, { mode: 'warn', kinds: { state: 'fail' } }, 'warn'],
  ['kinds does not raise housekeeping', UNKNOWN, { kinds: { timer: 'fail' } }, 'note'],
  ['kinds does not raise a pile', { pile: 'unreferenced' }, { kinds: { timer: 'fail' } }, 'note'],
  ['housekeeping raises it', UNKNOWN, { housekeeping: 'fail' }, 'fail'],
  ['housekeeping turns it off', UNKNOWN, { housekeeping: 'off' }, 'off'],
  ['kinds turns it off', UNKNOWN, { housekeeping: 'fail', kinds: { timer: 'off' } }, 'off'],
  ['allow turns it off', {}, { allow: [{ kind: 'timer', file: 'orders.test' }] }, 'off'],
  ['allow leaves another kind alone', { kind: 'checkout' }, { allow: [{ kind: 'pool' }] }, 'fail'],
  ['nothing lowers an assertion', { isAsserted: true }, { mode: 'off', kinds: { timer: 'off' } }, 'fail'],
])('%s', (_title, facts, options, level) => {
  expect(rulingOn(facts, options).level).toBe(level);
});

describe('the findings', () => {
  const statusesOf = (candidates, baseline) =>
    judge(candidates, DEFAULT_SETTINGS, baseline).map(({ status }) => status);
  const ofTest = (standing) => {
    const each = candidate({});
    Object.assign(each.owner, standing);
    return each;
  };

  test('have their rule and their test, and lack what is off', () => {
    const leak = candidate({});
    expect(judge([leak, candidate({ openedBy: 'runner' })], DEFAULT_SETTINGS)).toMatchObject([
      { rule: 'left-open', status: 'failed', culprit: leak.owner },
    ]);
  });

  test('are known if the baseline lists them, and a note is not held against it', () => {
    expect(statusesOf([candidate({}), candidate(UNKNOWN)], (_culprit, all) => all)).toEqual(['known', 'noted']);
    expect(statusesOf([candidate({})], () => [])).toEqual(['failed']);
  });

  test('do not fail a test that skipped itself, and are dropped with an attempt that is tried again', () => {
    expect(statusesOf([ofTest({ keepsItsResult: true }), ofTest({ isSuperseded: true })])).toEqual(['warned']);
  });

  test("are in the library's terms", () => {
    expect(
      judge([candidate(through('long-timeout', 'node-schedule')), candidate(UNKNOWN)], DEFAULT_SETTINGS),
    ).toMatchObject([
      { library: 'node-schedule', description: 'a scheduled job', fix: expect.stringContaining('job.cancel()') },
      { fix: 'It is kept by expiry for itself, so there is nothing to fix.' },
    ]);
  });
});
