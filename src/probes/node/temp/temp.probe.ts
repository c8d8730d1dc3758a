// Files and directories that a test makes in the system's temporary directory.
import fs from 'node:fs';
import { currentTest } from '../../../ledger/creators.js';
import { Origin } from '../../../ledger/origin.js';
import { currentOwner } from '../../../ledger/owners.js';
import type { Scope } from '../../../ledger/scope.js';
import { path } from '../../../platform/unspied.js';
import type { Probe, Watch } from '../../toolkit/watch.js';
import { followCalls, MAKERS, type Ending, type Maker } from './calls.js';
import { creationsAround, type Creation, type Creations } from './creations.js';
import { exists, realPathOf } from '../../../platform/disk.js';
import { isOnBehalfOfTest } from './makers.js';
import { isManaged } from '../../../cleanup/temp-dirs.js';
import { directoriesBetween, Territory } from './temp-paths.js';

/** The data directory of startPostgres() is a part of the database, which is reported as one thing. */
const DATABASE_PREFIX = 'leakproof-postgres-';

class TempFiles {
  #territory = new Territory();
  readonly #streamOrigins = new WeakMap<object, Origin>();
  #openingStream: Origin | undefined;

  constructor(private readonly watch: Watch) {}

  install(): void {
    const { watch } = this;
    watch.onTestBegin(() => {
      if (this.#territory.isOutdated) this.#territory = new Territory();
    });
    for (const maker of MAKERS) followCalls(watch, maker.name, (args) => this.#beginNamed(maker, args));
    for (const name of ['mkdtemp', 'mkdtempDisposable'])
      followCalls(watch, name, ([prefix]) => this.#beginUnique(prefix));
    this.#followStreams();
  }

  /** A stream opens its file a tick after it is made, when the caller's stack is gone. */
  #followStreams(): void {
    this.watch.onEmitterClass<fs.WriteStream>({
      matches: (prototype) => prototype === fs.WriteStream.prototype || prototype instanceof fs.WriteStream,
      constructed: (stream) => {
        if (this.#territory.locate(stream.path)) this.#streamOrigins.set(stream, Origin.capture());
      },
    });
    this.watch.around<object>(fs.WriteStream.prototype, '_construct', (proceed, stream) => {
      this.#openingStream = this.#streamOrigins.get(stream);
      this.#streamOrigins.delete(stream);
      try {
        return proceed();
      } finally {
        this.#openingStream = undefined;
      }
    });
  }

  #beginNamed(maker: Maker, args: unknown[]): Ending | undefined {
    const target = maker.applies?.(args) === false ? undefined : this.#territory.locate(args[maker.target]);
    const owner = target === undefined ? undefined : currentOwner();
    if (target === undefined || !owner) return undefined;
    const creations = creationsAround(owner);
    if (this.#isInsideKnown(target, creations) || exists(target)) return undefined;

    const parents = maker.makesParents ? directoriesBetween(target, this.#territory.root) : [];
    const file = parents.findLast((parent) => !exists(parent)) ?? target;
    // One function of node:fs calls another: writeFile() opens the file.
    if (creations.isUnderWay(file)) return undefined;
    creations.forget(file);
    if (maker.makesTree) creations.forgetBelow(file);

    const test = currentTest();
    if (!test || (maker.moves && this.#existedBefore(args[0], creations))) return undefined;
    const origin = this.#openingStream ?? Origin.capture();
    const creation = isOnBehalfOfTest(origin, false) ? this.#record(file, origin, test) : undefined;
    if (!creation) return undefined;
    return (error) => {
      const isAnothers = (error as NodeJS.ErrnoException | undefined)?.code === 'EEXIST';
      creation.state = !isAnothers && exists(file) ? 'made' : 'over';
    };
  }

  #beginUnique(prefix: unknown): Ending | undefined {
    // The prefix may be the temporary directory itself, with a separator at its end.
    const sample = this.#territory.locate(typeof prefix === 'string' ? `${prefix}X` : prefix);
    const test = sample === undefined ? undefined : currentTest();
    if (sample === undefined || !test || path.basename(sample).startsWith(DATABASE_PREFIX)) return undefined;
    if (this.#isInsideKnown(sample, creationsAround(test))) return undefined;
    const origin = Origin.capture();
    if (!isOnBehalfOfTest(origin, true)) return undefined;
    return (error, made) => {
      const file = error ? undefined : this.#territory.locate((made as { path?: unknown }).path ?? made);
      const creation = file === undefined ? undefined : this.#record(file, origin, test);
      if (creation) creation.state = 'made';
    };
  }

  #record(file: string, origin: Origin, test: Scope): Creation | undefined {
    // A link on the way may lead out of the temporary directory.
    const real = path.join(realPathOf(path.dirname(file)), path.basename(file));
    if (this.#territory.locate(real) === undefined) return undefined;
    const creation = creationsAround(test).add(file);
    this.watch.open(creation, origin, test);
    return creation;
  }

  /** A directory answers for all that is in it. */
  #isInsideKnown(file: string, creations: Creations): boolean {
    return directoriesBetween(file, this.#territory.root).some((parent) => isManaged(parent) || creations.has(parent));
  }

  /** Moving such a thing aside, or back, adds nothing to the temporary directory. */
  #existedBefore(source: unknown, creations: Creations): boolean {
    const file = this.#territory.locate(source);
    return file !== undefined && !creations.has(file) && !this.#isInsideKnown(file, creations);
  }
}

export const tempProbes: readonly Probe[] = [
  { name: 'temporary files', install: (watch) => new TempFiles(watch).install() },
];
