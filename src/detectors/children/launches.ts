// The children of one test file, or of the main process.
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Settings } from '../../core/options.js';
import type { Origin } from '../../core/origin.js';
import { isRunnerPackage } from '../../core/package-roles.js';
import { NOBODY, type Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';
import { waitUntil } from '../../host/async/waiting.js';
import { path } from '../../host/built-ins/unspied.js';
import { hasExited } from '../../host/processes/kill-tree.js';
import { preloading, startsNode } from '../../host/processes/node-command.js';
import { OWN_DIRECTORY } from '../../host/stacks/frames.js';
import { displayLocation, locate } from '../../host/stacks/location.js';
import { TempDirs } from '../toolkit/temp-dirs.js';
import type { Watch } from '../toolkit/watch.js';
import { AGENT_VARIABLE, RUN_VARIABLE, type Arrival, type Invitation } from './protocol.js';
import { Reports } from './reports.js';
import { Senders } from './senders.js';

/** The argument of `ChildProcess.prototype.spawn`. */
export interface SpawnOptions {
  args?: string[];
  envPairs?: string[];
}

interface Launch {
  number: number;
  child: ChildProcess;
  origin: Origin;
}

/** Tests replace `process.env`. */
const { env } = process;
/** What an agent takes beyond its waits, on a busy machine. */
const SLACK_MS = 1000;

export class ScopesChildren {
  /** Of Node, and not yet seen to be talked to. */
  #quiet: Launch[] = [];
  /** They were running while a request was sent, as a server is. */
  readonly #servers: Omit<Launch, 'child'>[] = [];
  #launches = 0;
  #folder: string | undefined;
  #own: Reports | undefined;
  #ofRun: Reports | undefined;
  #senders: Senders | undefined;

  constructor(
    private readonly watch: Watch,
    private readonly scope: Scope,
    private readonly preferences: { readonly settings: Settings },
  ) {}

  noteSpawn(child: ChildProcess, options: SpawnOptions): void {
    const { children, mode } = this.preferences.settings;
    if (children === false || mode === 'off' || context.get() === NOBODY) return;
    const isNode = startsNode(options.args ?? []);
    const origin = isNode || children ? this.watch.capture() : undefined;
    if (!origin || origin.packages.some(isRunnerPackage)) return;
    const number = (this.#launches += 1);
    if (isNode && origin.userFrames.length > 0) this.#quiet.push({ number, child, origin });
    // Any command may go on to start Node.
    if (children) options.envPairs = this.#invite(options.envPairs ?? [], number);
  }

  #invite(pairs: string[], launch: number): string[] {
    if (this.#folder === undefined) {
      const folder = (this.#folder = this.watch.shared(TempDirs).make(this.scope));
      this.#own = new Reports(this.watch, folder, (arrival) => this.#senderOf(arrival) ?? this.scope);
      if (this.scope.kind === 'run') env[RUN_VARIABLE] = folder;
    }
    const invitation: Invitation = {
      log: path.join(this.#folder, String(launch)),
      waits: this.preferences.settings.waits,
    };
    const valueOf = (name: string): string | undefined =>
      pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1);
    const added = {
      NODE_OPTIONS: preloading(path.join(OWN_DIRECTORY, 'child-agent.cjs'), valueOf('NODE_OPTIONS')),
      [AGENT_VARIABLE]: JSON.stringify(invitation),
    };
    const others = pairs.filter((pair) => !Object.hasOwn(added, pair.split('=', 1)[0]!));
    return [...others, ...Object.entries(added).map((pair) => pair.join('='))];
  }

  #senderOf(arrival: Arrival): Scope | undefined {
    const sender = this.#senders?.of(arrival);
    return sender?.root === this.scope ? sender : undefined;
  }

  noteWrite({ localPort }: Socket): void {
    if (this.#quiet.length > 0) this.noteTalk();
    if (this.preferences.settings.children && localPort)
      (this.#senders ??= new Senders()).note(localPort, ownership.owner);
  }

  /** Called too when the test files have run, since their requests are not seen from the main process. */
  noteTalk(): void {
    for (const { child, ...launch } of this.#quiet.splice(0)) if (!hasExited(child)) this.#servers.push(launch);
  }

  /** Puts on the ledger what the requests so far have left. It waits only while an agent has a suspect. */
  collect(): Promise<void> | undefined {
    const folder = this.#senders && this.scope.kind === 'file' ? env[RUN_VARIABLE] : undefined;
    if (folder) this.#ofRun ??= new Reports(this.watch, folder, (arrival) => this.#senderOf(arrival));
    if (!this.#own && !this.#ofRun) return undefined;
    const all = [this.#own ?? [], this.#ofRun ?? []].flat();
    const isDecided = (): boolean =>
      this.watch.attempt(() => {
        for (const reports of all) reports.read();
        return !all.some(({ isUndecided }) => isUndecided);
      }, true);
    if (isDecided()) return undefined;
    const { idle, busy } = this.preferences.settings.waits;
    return waitUntil(isDecided, () => true, { idle: 0, busy: idle + busy + SLACK_MS }).then(() => {
      for (const reports of all) reports.stopWaiting();
    });
  }

  /** The lines that started a server in which there was no agent. */
  listUnwatched(): string[] {
    const unwatched = this.#servers.filter(({ number }) => !this.#own?.hasHeardFrom(number));
    const { toOriginal } = this.scope;
    const lines = unwatched.map(({ origin }) => (toOriginal ? origin.mapped(toOriginal) : origin).userFrames[0]!);
    return [...new Set(lines.map(locate).map(displayLocation))];
  }
}

export class Launches {
  /** Set once the detector is in. */
  watch: Watch | undefined;
  /** By the root scope, and gone with it. */
  readonly #byScope = new WeakMap<Scope, ScopesChildren>();
  /** In watch mode, global setup runs after the main process has stopped being judged. */
  #ofMain: ScopesChildren | undefined;

  of(scope: Scope, preferences: { readonly settings: Settings }): ScopesChildren {
    if (!this.#byScope.has(scope)) this.#byScope.set(scope, new ScopesChildren(this.watch!, scope, preferences));
    if (scope.kind === 'run') this.#ofMain = this.#byScope.get(scope);
    return this.#byScope.get(scope)!;
  }

  get current(): ScopesChildren | undefined {
    const { file } = ownership;
    return file ? this.#byScope.get(file.scope) : this.#ofMain;
  }
}
