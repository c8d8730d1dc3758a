// A few seeds of the differential test. scripts/differential.js runs many.
import { expect, inject, test } from 'vitest';
import { describeFailure, findFailures } from './differential/differential.js';
import { generate } from './differential/generate.js';
import { RUNNERS } from './support/project.js';
import { needing } from './support/services.js';

/** Where acting does harm most easily. They are found by description, so that they outlast a change to the generator. */
const ON_POSTGRES = [
  /^pg, a pool of 1, statements on the pool, a temporary table, leaking a checkout in t1$/,
  /^pg, a pool of 1, a transaction that a helper begins on first use, leaking a child that is saving/,
  /^postgres\.js, a pool of 2, a checkout on first use, leaking a detached child/,
  /^no database, leaking a descriptor that a logger keeps/,
];
const ON_MYSQL = [/^mysql2, a pool of 2, a helper that checks out, leaking a transaction that holds a row/];

function firstThatMatches(pattern) {
  for (let seed = 1; seed <= 100_000; seed++) {
    const suite = generate(seed);
    const { about, leak, fails } = suite;
    if (leak && !fails && pattern.test(`${about}, leaking ${leak.name} in ${leak.title}`)) return suite;
  }
  throw new Error(`No seed matches ${pattern}.`);
}

const mysql = await needing('MYSQL_URL');
const suites = [...ON_POSTGRES, ...(mysql.skip ? [] : ON_MYSQL)].map(firstThatMatches);

test.each(RUNNERS)('%s: generated suites keep their rows and files when they are watched', async (runner) => {
  const env = { ...mysql.env, DATABASE_URL: process.env.DATABASE_URL };
  const failures = await findFailures(suites, { workspace: inject('workspace'), runner, env });
  expect(failures.map((failure) => describeFailure(failure, `--runner ${runner}`)).join('\n\n')).toBe('');
});
