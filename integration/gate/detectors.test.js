// The labelled files that need nothing but a runner.
import { describeLabelled } from '../support/labels.js';
import { DOMS, RUNNERS } from '../support/project.js';

for (const runner of RUNNERS) {
  describeLabelled(`under ${runner}`, runner, ['cases/api', 'cases/globals', 'cases/piles', 'cases/state']);
  describeLabelled(`under ${runner} and jsdom`, runner, ['cases/dom'], { config: DOMS[runner][0] });
}
