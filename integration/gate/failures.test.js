// expectNoLeaksOnFailure(), on the steps of Node and of the SQL drivers. The slow tests have the others, and the command.
import { describeLabelled } from '../support/labels.js';
import { RUNNERS } from '../support/project.js';
import { failureCases } from '../support/failures.js';

for (const runner of RUNNERS) {
  describeLabelled(`failure paths under ${runner}`, runner, ...failureCases(runner, ['runs', 'postgres']));
}
