// The labelled files that need nothing but a runner.
import { describeLabelled } from '../support/labels.js';
import { DOMS, RUNNERS } from '../support/project.js';

for (const runner of RUNNERS) {
  // Apart, since Jest runs the files in one process: a collection of the others' garbage could outlast a short timer here.
  describeLabelled(`the API under ${runner}`, runner, ['cases/api']);
  describeLabelled(`under ${runner}`, runner, ['cases/globals', 'cases/piles', 'cases/state']);
  describeLabelled(`under ${runner} and jsdom`, runner, ['cases/dom'], { config: DOMS[runner][0] });
}
