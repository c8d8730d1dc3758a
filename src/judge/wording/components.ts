// Puts a fix in a component's terms: which one, and where its framework has it clean up. This never sets a level.
import { FRAMEWORKS, frameworkOf, type Framework } from '../../core/frameworks.js';
import { remembering } from '../../core/group-by.js';
import type { Origin } from '../../core/origin.js';
import { mountsOf, type Candidate } from '../../core/scope.js';
import { path } from '../../host/built-ins/unspied.js';
import { readSource } from '../../host/files/source-files.js';
import { declarationAt, type Declaration } from '../../host/stacks/declarations.js';
import { locate } from '../../host/stacks/location.js';

/** Further out come the test and its helpers. */
const MOST_FRAMES_READ = 4;

interface Component {
  framework: Framework;
  name: string;
}

const named = (name: string | undefined): Framework | undefined => FRAMEWORKS.find((each) => each.name === name);

/** Angular's builder runs a bundle, whose own name is no file. */
const mayBeAngulars = remembering((file) => readSource(file)?.includes('@angular/core') ?? true);

function findComponent({ owner }: Candidate, origin: Origin): Component | undefined {
  const frames = origin.userFrames.slice(0, MOST_FRAMES_READ);
  const running = frameworkOf(origin);
  const ownFile = frames.find(({ file }) => running?.files?.test(file));
  if (ownFile) return { framework: running!, name: path.parse(ownFile.file).name };

  // Parsing is dear, and outside a front end it finds nothing.
  const candidates = running || mountsOf(owner) ? frames : frames.filter(({ file }) => mayBeAngulars(file));
  const declared = candidates.flatMap((frame): Declaration | [] => declarationAt(locate(frame)) ?? []);
  const injected = declared.find(({ form }) => form === 'Angular class');
  if (injected) return { framework: named('Angular')!, name: injected.name };
  // After an await, the framework is no longer on the stack.
  const hook = declared.find(({ form }) => form === 'hook');
  const own = declared.find(({ form }) => form === 'component');
  const framework = running ?? ((own ?? hook) && named(mountsOf(owner)?.at(-1)?.framework));
  return framework && { framework, name: (own ?? hook)?.name ?? 'the component' };
}

/** `fix` is the call that releases it. `origin` has the line that is cited. */
export function adviseInComponent(fix: string, candidate: Candidate, origin: Origin): string {
  const component = findComponent(candidate, origin);
  if (!component) return fix;
  const { name, framework } = component;
  const isObservable = candidate.subscribedAt !== undefined || candidate.form === 'observable';
  const otherWay = isObservable && framework.unsubscribe ? ` ${framework.unsubscribe}` : '';
  const inCleanUp = `${fix} In ${name}, do that in ${framework.cleanUp}.${otherWay}`;
  if (!candidate.isStillMounted) return inCleanUp;
  return `The test leaves a component mounted. ${framework.unmount} If it leaks then too: ${inCleanUp}`;
}
