// Files and directories that a test makes in the system's temporary directory.
import fs from 'node:fs';
import type { Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import { path } from '../../host/built-ins/unspied.js';
import { exists, realPathOf } from '../../host/files/disk.js';
import type { Detector } from '../toolkit/detector.js';
import { TempDirs } from '../toolkit/temp-dirs.js';
import type { Watch } from '../toolkit/watch.js';
import { followCalls, MAKERS, type Ending, type Maker } from './calls.js';
import { Creations, type Creation } from './creations.js';
import { isOnBehalfOfTest } from './makers.js';
import { directoriesBetween, TempPaths } from './temp-paths.js';

/** The data directory of startPostgres() is a part of the database, which is reported as one thing. */
const DATABASE_PREFIX = 'leakproof-postgres-';

class TempFiles {
  #paths = new TempPaths();
  readonly #streamOrigins = new WeakMap<object, Origin>();
  readonly #creationsByFile = new WeakMap<Scope, Creations>();
  #openingStream: Origin | undefined;

  constructor(private readonly watch: Watch) {}

  install(): void {
    const { watch } = this;
    watch.on('testBegins', () => {
      if (this.#paths.isOutdated) this.#paths = new TempPaths();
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
        if (this.#paths.locate(stream.path)) this.#streamOrigins.set(stream, this.watch.capture());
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
    const target = maker.applies?.(args) === false ? undefined : this.#paths.locate(args[maker.target]);
    const owner = target === undefined ? undefined : this.watch.owner;
    if (target === undefined || !owner) return undefined;
    const creations = this.#creationsAround(owner);
    if (this.#isInsideKnown(target, creations) || exists(target)) return undefined;

    const parents = maker.makesParents ? directoriesBetween(target, this.#paths.root) : [];
    const file = parents.findLast((parent) => !exists(parent)) ?? target;
    // One function of node:fs calls another: writeFile() opens the file.
    if (creations.isUnderWay(file)) return undefined;
    creations.forget(file);
    if (maker.makesTree) creations.forgetBelow(file);

    const test = this.watch.test;
    if (!test || (maker.moves && this.#existedBefore(args[0], creations))) return undefined;
    const origin = this.#openingStream ?? this.watch.capture();
    const creation = isOnBehalfOfTest(origin, false) ? this.#record(file, origin, test) : undefined;
    if (!creation) return undefined;
    return (error) => {
      const isAnothers = (error as NodeJS.ErrnoException | undefined)?.code === 'EEXIST';
      creation.state = !isAnothers && exists(file) ? 'made' : 'over';
    };
  }

  #beginUnique(prefix: unknown): Ending | undefined {
    // The prefix may be the temporary directory itself, with a separator at its end.
    const sample = this.#paths.locate(typeof prefix === 'string' ? `${prefix}X` : prefix);
    const test = sample === undefined ? undefined : this.watch.test;
    if (sample === undefined || !test || path.basename(sample).startsWith(DATABASE_PREFIX)) return undefined;
    if (this.#isInsideKnown(sample, this.#creationsAround(test))) return undefined;
    const origin = this.watch.capture();
    if (!isOnBehalfOfTest(origin, true)) return undefined;
    return (error, made) => {
      const file = error ? undefined : this.#paths.locate((made as { path?: unknown }).path ?? made);
      const creation = file === undefined ? undefined : this.#record(file, origin, test);
      if (creation) creation.state = 'made';
    };
  }

  #record(file: string, origin: Origin, test: Scope): Creation | undefined {
    // A link on the way may lead out of the temporary directory.
    const real = path.join(realPathOf(path.dirname(file)), path.basename(file));
    if (this.#paths.locate(real) === undefined) return undefined;
    const creation = this.#creationsAround(test).add(file);
    this.watch.open(creation, origin, test);
    return creation;
  }

  #creationsAround({ root }: Scope): Creations {
    const creations = this.#creationsByFile.get(root) ?? new Creations();
    this.#creationsByFile.set(root, creations);
    return creations;
  }

  /** A directory answers for all that is in it. */
  #isInsideKnown(file: string, creations: Creations): boolean {
    const tempDirs = this.watch.shared(TempDirs);
    return directoriesBetween(file, this.#paths.root).some((parent) => tempDirs.has(parent) || creations.has(parent));
  }

  /** Moving such a thing aside, or back, adds nothing to the temporary directory. */
  #existedBefore(source: unknown, creations: Creations): boolean {
    const file = this.#paths.locate(source);
    return file !== undefined && !creations.has(file) && !this.#isInsideKnown(file, creations);
  }
}

export default {
  name: 'temporary files',
  kind: 'temp',
  only: 'tests',
  install: (watch) => new TempFiles(watch).install(),
} satisfies Detector;
