// The SQL drivers, and the layers above them. Other versions and set-ups are in the slow tests.
import { describeLabelled } from '../support/labels.js';
import { RUNNERS } from '../support/project.js';
import { needing } from '../support/services.js';

const mysql = await needing('MYSQL_URL');

for (const runner of RUNNERS) {
  describeLabelled(`PostgreSQL and its layers under ${runner}`, runner, ['cases/sql']);
  describeLabelled(`MySQL under ${runner}`, runner, ['cases/mysql'], mysql);
  describeLabelled(`postgres.js under ${runner}`, runner, ['cases/postgres-js/driver.test.js'], {
    files: { 'cases/postgres-js/driver.js': `export { default } from 'postgres3';` },
  });
}
