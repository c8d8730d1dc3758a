// Drives the ledger and the verdict with random plans of opening and closing, and holds them to a model of the rule.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ledger } from '../core/ledger.js';
import { context } from '../host/async/context.js';
import { ownership } from '../host/async/ownership.js';
import { Stack } from '../host/stacks/stack.js';
import { OpenResource } from '../detectors/toolkit/open-resource.js';
import { Scope } from '../core/scope.js';
import { Services } from './services.js';
import { Preferences } from './preferences.js';
import { FileRun } from './file-run.js';

const SEED = 20_261;
const services = new Services();
const { ledger, detectors } = services;
const entryOf = (resource, owner) => new OpenResource(resource, owner, Stack.UNKNOWN, detectors.parts);

/** `closeAt` counts outwards from the opener: 0 is its own end, 1 the end of the suite around it, and so on. */
const opening = fc.record({
  isBorrowed: fc.boolean(),
  closeAt: fc.option(fc.nat(3), { nil: Infinity, freq: 3 }),
});
const openings = fc.array(opening, { maxLength: 3 });
const { suite: suitePlan } = fc.letrec((tie) => ({
  test: fc.record({ openings }),
  suite: fc.record({
    openings,
    hasTeardown: fc.boolean(),
    isConcurrent: fc.boolean(),
    children: fc.array(fc.oneof({ maxDepth: 3, depthIdentifier: 'nesting' }, tie('test'), tie('suite')), {
      minLength: 1,
      maxLength: 3,
    }),
  }),
}));

class Simulation {
  resources = [];
  reports = [];

  constructor(scheduler, strict) {
    this.strict = strict;
    this.yieldTurn = () => scheduler.schedule(Promise.resolve());
    const preferences = new Preferences({ process: { env: {} } });
    preferences.configure({ strict, waits: { idle: 0, busy: 0 }, kinds: { heap: 'off' } });
    this.run = new FileRun(services, preferences, {
      ...this.subject('file'),
      file: { path: '/plan.test.js' },
      collectingSuite: () => undefined,
    });
  }

  subject(name) {
    const fail = ({ leaks }) =>
      this.reports.push(...leaks.map(({ description, count }) => `${count} of ${description} by ${name}`));
    return { title: () => name, fail };
  }

  /** `around` holds, innermost first, what each enclosing suite closes in its teardown, or null if it has none. */
  async open(plans, name, isTest, around) {
    const ownEnd = [];
    for (const [index, { isBorrowed, closeAt }] of plans.entries()) {
      await this.yieldTurn();
      const closer = closeAt === 0 ? (isTest ? ownEnd : around[0]) : around[closeAt - (isTest ? 1 : 0)];
      const isDueWithTest = isTest && (isBorrowed || this.strict);
      const state = {
        id: `${name}#${index}`,
        culprit: isTest ? name : 'file',
        isLeak: !closer || (isDueWithTest && closer !== ownEnd),
        mustBeTakenBack: isTest && isBorrowed,
        isOpen: true,
        releases: 0,
      };
      closer?.push(state);
      this.resources.push(state);
      const resource = {
        kind: 'socket',
        status: () => (state.isOpen ? 'idle' : 'closed'),
        lifetime: () => (isBorrowed ? 'in flight' : 'opened'),
        describe: () => ({ description: state.id, fix: 'Close it.' }),
        release: () => Object.assign(state, { isOpen: false, releases: state.releases + 1 }),
      };
      ledger.open(entryOf(resource, ownership.owner));
    }
    return ownEnd;
  }

  async close(states) {
    for (const state of states ?? []) {
      await this.yieldTurn();
      state.isOpen = false;
    }
  }

  async runTest(plan, name, suite, around) {
    const scope = this.run.beginTest(suite, this.subject(name));
    await context.run(scope, async () => this.close(await this.open(plan.openings, name, true, around)));
    await this.run.endTest(scope, 'passed');
    const own = this.resources.filter(({ culprit }) => culprit === name);
    // What is borrowed goes back at once, and nothing else is touched before the file ends.
    for (const state of own) expect(state.releases).toBe(state.isLeak && state.mustBeTakenBack ? 1 : 0);
  }

  async runSuite(plan, name, scope, outer) {
    scope.hasTeardown = plan.hasTeardown;
    const around = [plan.hasTeardown ? [] : null, ...outer];
    await context.run(scope, () => this.open(plan.openings, name, false, around));
    const children = plan.children.map((child, index) => () => {
      const childName = `${name}.${index}`;
      return child.children
        ? this.runSuite(child, childName, new Scope('suite', scope), around)
        : this.runTest(child, childName, scope, around);
    });
    if (plan.isConcurrent) await Promise.all(children.map((start) => start()));
    else for (const start of children) await start();
    await this.close(around[0]);
    await (scope.parent ? this.run.endSuite(scope) : this.run.end());
  }
}

test('exactly the unreleased resources are reported, once, against their owner', async () => {
  let leaksSeen = 0;
  const property = fc.asyncProperty(suitePlan, fc.boolean(), fc.scheduler(), async (plan, strict, scheduler) => {
    const simulation = new Simulation(scheduler, strict);
    await scheduler.waitFor(simulation.runSuite(plan, 's', simulation.run.scope, []));

    const leaks = simulation.resources.filter(({ isLeak }) => isLeak);
    leaksSeen += leaks.length;
    expect(simulation.reports.toSorted()).toEqual(
      leaks.map(({ id, culprit }) => `1 of ${id} by ${culprit}`).toSorted(),
    );
    expect(simulation.resources.filter(({ isOpen, isLeak, releases }) => isOpen || releases > Number(isLeak))).toEqual(
      [],
    );
    expect(ledger.entries()).toEqual([]);
  });
  await fc.assert(property, { seed: SEED, numRuns: 400 });
  expect(leaksSeen).toBeGreaterThan(400);
});

test('pruning keeps what is open with its owner, and the ledger stays in proportion to it', () => {
  const step = fc.record({ owner: fc.nat(3), count: fc.integer({ min: 1, max: 1500 }), staysOpen: fc.boolean() });
  const property = fc.property(fc.array(step, { maxLength: 12 }), (steps) => {
    const book = new Ledger();
    const owners = Array.from({ length: 4 }, () => new Scope('test'));
    const expected = owners.map(() => 0);
    for (const { owner, count, staysOpen } of steps) {
      for (let n = 0; n < count; n += 1)
        book.open(entryOf({ status: () => (staysOpen ? 'idle' : 'closed') }, owners[owner]));
      if (staysOpen) expected[owner] += count;
    }
    const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
    expect(sum(owners.map(({ entries }) => entries.size))).toBeLessThanOrEqual(Math.max(1024, 2 * sum(expected)) + 1);
    book.prune();
    expect(owners.map(({ entries }) => entries.size)).toEqual(expected);
    expect(book.entries()).toHaveLength(sum(expected));
  });
  fc.assert(property, { seed: SEED });
});
