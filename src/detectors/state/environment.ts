// The variables of `process.env`, and the working directory. No value of theirs is ever described.
import type { Realm } from '../../host/realms/realm.js';
import { escapeRegExp } from '../../core/words.js';
import type { Change, Look } from '../toolkit/changes.js';
import { Slot } from './slot.js';
import type { Spelled } from './spelled.js';

type Process = Realm['process'];

/** A test may replace `env`, or spy on this. */
const currentDirectory = process.cwd.bind(process);

export const variableCalled = (name: string): string => `environment variable ${name}`;

class Variable extends Slot {
  constructor(
    private readonly process: Process,
    private readonly name: string,
    first: unknown,
  ) {
    super(first);
  }

  read(): unknown {
    return this.process.env?.[this.name];
  }

  protected describe(value: unknown): Change {
    const { name } = this;
    const field = String.raw`(\.${escapeRegExp(name)}\b|['"]${escapeRegExp(name)}['"]\])`;
    const access = /^[a-z_]\w*$/i.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
    const isNew = this.meant === undefined;
    return {
      description: `${variableCalled(name)}, left ${isNew ? 'set' : value === undefined ? 'deleted' : 'changed'}`,
      fix: isNew
        ? `Run delete process.env${access} in afterEach.`
        : `Save process.env${access} first, and assign it back in afterEach.`,
      writing: new RegExp(
        value === undefined
          ? `delete .*${field}`
          : String.raw`${field}\s*(\?\?|\|\|)?=[^=]|\benv\b.*\b${escapeRegExp(name)}['"]?:`,
      ),
    };
  }
}

/**
 * Listing the environment takes longer than all else that is done for a test. So only the names that the project's
 * code spells are read, unless that code could set any name.
 */
export class Variables {
  readonly #slots = new Map<string, Variable>();
  /** For a name that becomes known only after a test has changed it. */
  #before: Record<string, unknown> | undefined;
  #isAnyNameSet = false;

  constructor(private readonly process: Process) {}

  watch(name: string): Slot {
    let slot = this.#slots.get(name);
    if (!slot) this.#slots.set(name, (slot = new Variable(this.process, name, this.#before?.[name])));
    return slot;
  }

  watchSpelled({ variables, maySetAnyVariable }: Spelled): void {
    if (this.#isAnyNameSet) return;
    for (const name of variables) this.watch(name);
    this.#isAnyNameSet = maySetAnyVariable;
  }

  /** Called when what the environment holds is meant. */
  noteMeant(): void {
    if (this.#before && this.#isAnyNameSet) return;
    this.#before = Object.assign(Object.create(null) as Record<string, unknown>, this.process.env);
  }

  compare(look: Look): void {
    if (this.#isAnyNameSet) for (const name of Object.getOwnPropertyNames(this.process.env ?? {})) this.watch(name);
    for (const slot of this.#slots.values()) slot.compare(look, false);
  }
}

function readDirectory(): string | undefined {
  try {
    return currentDirectory();
  } catch {
    // The test has deleted the directory that it is in.
    return undefined;
  }
}

export const DIRECTORY_CHANGED = {
  description: 'working directory, left changed',
  fix: 'Save process.cwd() first, and pass it to process.chdir() in afterEach.',
  writing: /\bchdir\(/,
};

export class WorkingDirectory extends Slot {
  constructor() {
    super(readDirectory());
  }

  read(): unknown {
    return readDirectory();
  }

  protected describe(): Change {
    return DIRECTORY_CHANGED;
  }
}
