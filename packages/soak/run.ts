// The course of one soak: start, warm up, take a baseline, measure, drain, judge and explain.
import type { LineDescription } from '../../src/core/census.js';
import { learnSecrets } from '../../src/host/secrets/known.js';
import { maskData } from '../../src/host/secrets/mask.js';
import { sleep } from '../../src/host/built-ins/unmocked.js';
import { Load } from './load/load.js';
import { Tally } from './load/tally.js';
import { toFinding } from './report/findings.js';
import { toReport } from './report/report.js';
import { Agents } from './agents.js';
import { Inconclusive } from './inconclusive.js';
import { FEWEST_SAMPLES, findStarvation, judge, type Growth } from './judge.js';
import { toObservation, type Observation } from './observation.js';
import type { Plan } from './plan.js';
import { findWhyNotUp, isListening, portOf } from './readiness.js';
import { Server } from './server.js';
import type { SoakFinding, SoakReport, SoakSample } from './types.js';

const POLL_SECONDS = 0.1;
const FEWEST_SUCCESSES = 20;
/** Polls with no change, after which the warm-up counts as drained. */
const CALM_POLLS = 5;

const NOT_MEASURABLE =
  'No Node process of the command took the requests, so there is nothing to measure. The server must run on this machine and inherit NODE_OPTIONS.';

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

/** About 30 samples in a short run, and at most 120 in a long one. */
const intervalFor = (seconds: number): number => Math.max(clamp(seconds / 30, 0.2, 2), seconds / 120);

export class Run {
  readonly #ending = new AbortController();
  readonly #agents = new Agents(this.#ending.signal);
  readonly #load: Load;
  readonly #warmup: Tally;
  readonly #measured: Tally;
  readonly #observations: Observation[] = [];
  #server: Server | undefined;
  #upSince = 0;

  constructor(private readonly plan: Plan) {
    this.#load = new Load(plan);
    this.#warmup = new Tally(plan.expectStatus);
    this.#measured = new Tally(plan.expectStatus);
  }

  async toReport(): Promise<SoakReport> {
    const { signal } = this.plan;
    const interrupt = (): void => this.#ending.abort(new Inconclusive('The run was interrupted.'));
    signal?.addEventListener('abort', interrupt);
    if (signal?.aborted) interrupt();
    try {
      await this.#start();
      return this.#report(await this.#findLeaks());
    } catch (error) {
      if (!(error instanceof Inconclusive)) throw error;
      return this.#report([], await this.#explainEnd(error));
    } finally {
      await this.#server?.stop(this.#agents.list());
      this.#agents.close();
      signal?.removeEventListener('abort', interrupt);
    }
  }

  async #wait(seconds: number): Promise<void> {
    const end = process.uptime() + seconds;
    do {
      await sleep(clamp(end - process.uptime(), 0, POLL_SECONDS) * 1000);
      this.#ending.signal.throwIfAborted();
    } while (process.uptime() < end);
  }

  async #start(): Promise<void> {
    const { command, cwd, urls, headers, startSeconds } = this.plan;
    for (const url of urls) {
      if (await isListening(url))
        throw new Inconclusive(
          `Something already listens on ${url.host}. Stop it, so that the load reaches the server that is measured.`,
        );
    }
    this.#ending.signal.throwIfAborted();
    const env = this.#agents.invite({ ...process.env, ...this.plan.env }, urls.map(portOf));
    learnSecrets(env);
    learnSecrets(headers);
    for (const url of urls) learnSecrets({ url: url.href });
    this.#server = new Server({ command, cwd, env, secrets: Object.values(headers) }, () =>
      this.#ending.abort(new Inconclusive('The server ended.')),
    );
    const deadline = process.uptime() + startSeconds;
    for (let why; (why = await this.#findWhyNotUp()); await this.#wait(POLL_SECONDS)) {
      if (process.uptime() > deadline)
        throw new Inconclusive(`The server did not answer within ${startSeconds} s: ${why}.${this.#server.lastWords}`);
    }
    this.#upSince = process.uptime();
    this.#agents.choose(this.#agents.list());
    await this.#agents.ask('begin');
    // A proxy in another language, or a container, would leave only idle processes to measure.
    if (urls.length > 0 && !(await this.#agents.ask('isServing')).includes(true))
      throw new Inconclusive(NOT_MEASURABLE);
  }

  async #findWhyNotUp(): Promise<string | undefined> {
    for (const url of this.plan.urls) {
      const why = await findWhyNotUp(url, this.plan.headers);
      if (why) return `${why} at ${url.host}`;
    }
    return this.plan.urls.length + this.#agents.list().length > 0 ? undefined : 'no Node process has started';
  }

  async #observe(phase: SoakSample['phase']): Promise<Observation> {
    const readings = await this.#agents.ask('sample');
    const observation = toObservation(readings, {
      seconds: Number((process.uptime() - this.#upSince).toFixed(2)),
      phase,
      requests: this.#warmup.requests + this.#measured.requests,
      errors: this.#warmup.errors + this.#measured.errors,
    });
    this.#observations.push(observation);
    this.plan.onSample?.(observation.sample);
    return observation;
  }

  /** It ends early when a pool has run dry, since nothing more can be learned. */
  async #observeUnderLoad(phase: 'warmup' | 'load', seconds: number, tally: Tally): Promise<void> {
    const interval = intervalFor(Math.max(seconds, this.plan.durationSeconds));
    const end = process.uptime() + seconds;
    await this.#load.during(tally, async () => {
      // Each collection stops the server, so it gets to run in between, however long they take.
      for (let left = seconds; left > 0 && !findStarvation(this.#observations); left = end - process.uptime()) {
        await this.#wait(Math.min(interval, left));
        await this.#observe(phase);
      }
    });
  }

  /** Waits until no more is open than `target`, or with no target until nothing changes. Resolves to what is open. */
  async #drain(target?: number): Promise<number> {
    const deadline = process.uptime() + this.plan.drainSeconds;
    const counts: number[] = [];
    for (;;) {
      await this.#wait(POLL_SECONDS);
      const open = sum(await this.#agents.ask('countOpen'));
      counts.push(open);
      const isCalm = counts.length >= CALM_POLLS && counts.slice(-CALM_POLLS).every((count) => count === open);
      if (process.uptime() >= deadline || (target === undefined ? isCalm : open <= target)) return open;
    }
  }

  async #findLeaks(): Promise<SoakFinding[]> {
    const { warmupSeconds, durationSeconds } = this.plan;
    if (warmupSeconds > 0) await this.#observeUnderLoad('warmup', warmupSeconds, this.#warmup);
    const openAtRest = await this.#drain();
    const baseline = await this.#observe('baseline');
    if (!findStarvation(this.#observations)) await this.#observeUnderLoad('load', durationSeconds, this.#measured);
    const starvation = findStarvation(this.#observations);
    // Requests pile up behind a dry pool, with their timers and memory, so nothing else can be judged.
    if (starvation) return this.#explain([starvation]);

    await this.#drain(openAtRest);
    const drained = await this.#observe('drained');
    const underLoad = this.#observations.filter(({ sample }) => sample.phase === 'load');
    if (underLoad.length < FEWEST_SAMPLES)
      throw new Inconclusive(
        `Too few samples: ${underLoad.length}, where ${FEWEST_SAMPLES} are needed. Run it for longer.`,
      );
    const growths = judge({ baseline, underLoad, drained }, this.plan);
    // A leak on the path of a failing request is a leak all the same.
    if (growths.length === 0) this.#assertLoadTookEffect();
    return this.#explain(growths);
  }

  #assertLoadTookEffect(): void {
    const { errors, successes, commonestCause } = this.#measured;
    if (errors > successes)
      throw new Inconclusive(
        `Most requests failed: ${errors} of ${errors + successes}, mostly with ${commonestCause}.`,
      );
    if (successes < FEWEST_SUCCESSES)
      throw new Inconclusive(`Too few requests were answered: ${successes}, where ${FEWEST_SUCCESSES} are needed.`);
  }

  async #explain(growths: Growth[]): Promise<SoakFinding[]> {
    if (growths.length === 0) return [];
    const lines = growths.flatMap(({ line }) => line ?? []);
    const described = Object.assign({}, ...(await this.#agents.ask('describe', lines))) as Record<
      string,
      LineDescription
    >;
    const heldBy = growths.some(({ kind }) => kind === 'heap')
      ? await this.#findHolders(growths.length > 1)
      : undefined;
    // With no holder of its own, the memory is that of the other leaks.
    const causes = heldBy === undefined && growths.length > 1 ? growths.filter(({ kind }) => kind !== 'heap') : growths;
    return causes.map((growth) =>
      toFinding(growth, described[growth.line ?? ''], growth.kind === 'heap' ? heldBy : undefined),
    );
  }

  /** Between two snapshots, a further spell of load shows where its objects stay. */
  async #findHolders(isBesideResources: boolean): Promise<string | undefined> {
    try {
      await this.#agents.ask('markHeap');
      await this.#load.during(new Tally([]), () => this.#wait(clamp(this.plan.durationSeconds / 6, 2, 30)));
      await this.#drain();
      const holders = (await this.#agents.ask('findHolders', isBesideResources))
        .flat()
        .sort((a, b) => b.bytes - a.bytes);
      return [...new Set(holders.map(({ path }) => path))].join('\n') || undefined;
    } catch (error) {
      if (!(error instanceof Inconclusive)) throw error;
      // The finding stands without it.
      return `what holds it was not found. ${error.message}`;
    }
  }

  async #explainEnd({ message }: Inconclusive): Promise<string> {
    // The command's own end, and its last output, can come a moment after that of a process in it.
    await sleep(2 * POLL_SECONDS * 1000);
    const server = this.#server;
    if (!server?.ending || this.plan.signal?.aborted) return message;
    return `The server ${server.ending} ${this.#upSince ? 'during the run' : 'before it answered'}.${server.lastWords}`;
  }

  #report(findings: SoakFinding[], reason?: string): SoakReport {
    const series = this.#observations.map(({ sample }) => sample);
    return toReport({ ...maskData({ findings, reason }), series }, this.#measured, this.#warmup);
  }
}
