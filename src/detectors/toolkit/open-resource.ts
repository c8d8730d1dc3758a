// Every open resource as a candidate. The facts that its stack gives are the same for all detectors.
import type { Facts } from '../../core/facts.js';
import type { Kind } from '../../core/kinds.js';
import { librariesOf, libraryOf } from '../../core/libraries.js';
import { authorOf, isOpenedByRunner, isSetByNode } from '../../core/openers.js';
import type { Origin } from '../../core/origin.js';
import { isMockFunction, packageWith } from '../../core/package-roles.js';
import type { Description } from '../../core/resource.js';
import { isStillMounted, type Entry, type Resource, type Scope } from '../../core/scope.js';
import { isOpenedByStore } from '../../core/stores.js';
import { ownership } from '../../host/async/ownership.js';
import { sourceOf } from '../../host/built-ins/reflection.js';
import { projectCode } from '../../host/realms/project-code.js';
import { closesOver } from '../../host/v8/closures.js';
import { originOfFunction } from '../../host/v8/function-place.js';
import type { Parts } from './parts.js';

/** A debounce is three steps from the function that it was given. Further off, most of a library leads everywhere. */
const MOST_STEPS = 3;
/** jsdom wraps a timer's callback twice. */
const STEPS_OF_DOM = 2;
const listensForCaller = packageWith('listens for its caller');

function isProjectFunction(fn: object): boolean {
  // A mock function stands for the project's code.
  if (isMockFunction(fn)) return true;
  // Asking V8 for a function's file is dear. One that no module of the project contains cannot be in one.
  return projectCode.containing(sourceOf(fn)).length > 0 && originOfFunction(fn).userFrames.length > 0;
}

export class OpenResource implements Entry {
  readonly isLate: boolean;
  isKnown = false;
  findSubscription: Entry['findSubscription'];
  #callsProjectCode: boolean | undefined;

  constructor(
    readonly resource: Resource,
    readonly owner: Scope,
    readonly origin: Origin,
    private readonly parts: Parts,
  ) {
    this.isLate = owner.hasEnded;
  }

  with({ resource = this.resource, owner = this.owner }: Partial<Entry>): Entry {
    return new OpenResource(resource, owner, this.origin, this.parts);
  }

  get kind(): Kind {
    return this.resource.kind;
  }

  get description(): string {
    return this.resource.describe().description;
  }

  get fix(): string {
    return this.resource.describe().fix;
  }

  get form(): Description['form'] {
    return this.resource.describe().form;
  }

  get subject(): string | undefined {
    return this.resource.describe().subject;
  }

  get delayMs(): number | undefined {
    return this.resource.delayMs;
  }

  get livesWith(): Facts['livesWith'] {
    // RxJS adds a listener to the window only for a subscription of its caller's.
    const target = this.resource.livesWith?.();
    return target === 'window' && librariesOf(this.origin).every(listensForCaller) ? undefined : target;
  }

  get subscribedAt(): Origin | undefined {
    return this.findSubscription?.();
  }

  get isKeptForCall(): boolean {
    return this.resource.isKeptForCall?.() === true && !isOpenedByStore(this.origin);
  }

  get isStillMounted(): boolean | undefined {
    return isStillMounted(this.owner);
  }

  get pile(): Facts['pile'] {
    return this.resource.lifetime?.() === 'piled' ? 'listeners' : undefined;
  }

  get openedBy(): NonNullable<Facts['openedBy']> {
    if (isOpenedByRunner(this.origin)) return 'runner';
    if (authorOf(this, ownership.file?.surroundings) === 'outside') return 'outside';
    return this.resource.openedBy?.() ?? (librariesOf(this.origin).length > 0 ? 'package' : 'project');
  }

  get isFilesOwn(): boolean {
    return authorOf(this, ownership.file?.surroundings) === 'file';
  }

  get isPart(): boolean {
    return isSetByNode(this.origin) || this.parts.includes(this.origin);
  }

  get outlivesClient(): boolean {
    return (this.kind === 'timer' || this.kind === 'socket') && this.parts.isLeftOver(this.origin, this.owner);
  }

  /** A package makes its port as a module of the project's imports it and sets it up, as well as while it loads. */
  get openedOnImport(): boolean {
    return this.kind === 'port' ? this.origin.isLoadingModule : this.origin.isLoadingPackage;
  }

  get isCalledByProject(): boolean {
    return this.origin.userFrames.length > 0 && librariesOf(this.origin).at(-1) === libraryOf(this.origin);
  }

  get callsProjectCode(): boolean {
    const callback = this.resource.callback?.();
    const steps = MOST_STEPS + (this.origin.passesThroughDom ? STEPS_OF_DOM : 0);
    return (this.#callsProjectCode ??=
      typeof callback === 'function' && closesOver(callback, isProjectFunction, steps));
  }
}
