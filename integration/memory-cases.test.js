// Labelled files whose verdicts take heap snapshots or many collections, and so seconds each.
import { describeLabelled, inHalves } from './support/labels.js';
import { RUNNERS } from './support/project.js';

for (const runner of RUNNERS) {
  for (const [index, half] of inHalves('cases/memory').entries())
    describeLabelled(`memory under ${runner}, part ${index + 1}`, runner, half);
}
