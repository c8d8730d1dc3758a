// What the tests of one file have made in the temporary directory.
import type { Description, Status } from '../../core/resource.js';
import { exists, nounFor } from '../../host/files/disk.js';
import { path } from '../../host/built-ins/unspied.js';
import type { Resource } from '../../core/scope.js';

/** It has no `release`: nothing of the user's is ever deleted. */
export class Creation implements Resource {
  readonly kind = 'temp';
  /** `over` is final: whatever has this name afterwards is somebody else's. */
  state: 'under way' | 'made' | 'over' = 'under way';

  constructor(
    readonly file: string,
    private readonly onGone: (creation: Creation) => void,
  ) {}

  status(): Status {
    if (this.state === 'under way') return 'busy';
    if (this.state === 'made' && !exists(this.file)) this.state = 'over';
    if (this.state === 'made') return 'idle';
    this.onGone(this);
    return 'closed';
  }

  describe(): Description {
    const noun = nounFor(this.file);
    const call = noun === 'directory' ? 'fs.rm(path, { recursive: true })' : 'fs.rm(path)';
    return {
      description: `temporary ${noun} ${this.file}`,
      fix: `Call ${call} in a finally block or an afterEach hook, or work inside tempDir().`,
    };
  }
}

export class Creations {
  readonly #byPath = new Map<string, Creation>();

  readonly #drop = (creation: Creation): void => {
    if (this.#byPath.get(creation.file) === creation) this.#byPath.delete(creation.file);
  };

  add(file: string): Creation {
    const creation = new Creation(file, this.#drop);
    this.#byPath.set(file, creation);
    return creation;
  }

  has(file: string): boolean {
    return (this.#byPath.get(file)?.status() ?? 'closed') !== 'closed';
  }

  isUnderWay(file: string): boolean {
    return this.#byPath.get(file)?.state === 'under way';
  }

  /** Called when nothing has this name, so that its earlier maker is not blamed for what comes next. */
  forget(file: string): void {
    const creation = this.#byPath.get(file);
    if (creation) creation.state = 'over';
    this.#byPath.delete(file);
  }

  forgetBelow(directory: string): void {
    const prefix = directory + path.sep;
    for (const file of this.#byPath.keys()) if (file.startsWith(prefix)) this.forget(file);
  }
}
