// Runs generated suites bare and watched, and gives what differs.
import fs from 'node:fs';
import path from 'node:path';
import { checkBare, checkExit, checkReporter, compareLeaky, compareSound } from './compare.js';
import { runSuites } from './run.js';

const BATCH_SIZE = 25;
/** More than a small machine has cores, since a run often waits. */
const LANES = 3;

/** Suites that fail by themselves run apart, or else the exit code would be 1 whatever leakproof did. */
function toBatches(suites) {
  return [suites.filter(({ fails }) => !fails), suites.filter(({ fails }) => fails)].flatMap((group) =>
    Array.from({ length: Math.ceil(group.length / BATCH_SIZE) }, (_, index) =>
      group.slice(index * BATCH_SIZE, (index + 1) * BATCH_SIZE),
    ),
  );
}

/** The sound files bare and watched, and the leaky ones watched. Few of those can run bare without a hang. */
async function runBatch(folder, suites, options) {
  const leaky = suites.filter(({ leak }) => leak);
  const swallowing = leaky.filter(({ leak }) => leak.swallows);
  const run = (name, some, version) =>
    some.length > 0 ? runSuites(path.join(folder, name), some, { ...options, ...version }) : undefined;
  return {
    bare: await run('sound-bare', suites, { hasReporter: true }),
    watched: await run('sound-watched', suites, { isWatched: true }),
    leakyBare: await run('leaky-bare', swallowing, { isLeaky: true }),
    // A write that is pending at the end is a leak of sorts, so the run that must be green has none.
    leakyWatched: await run('leaky-watched', leaky, { isLeaky: true, isWatched: true, hasReporter: true }),
  };
}

function compareSuite(suite, { bare, watched, leakyBare, leakyWatched }) {
  const { seed, about, leak } = suite;
  const of = (run) => run?.results.get(seed);
  const title = `seed ${seed} (${about})`;
  const checks = [
    { title, folder: of(bare).folder, differences: checkBare(suite, of(bare)) },
    { title, folder: of(watched).folder, differences: compareSound(suite, of(bare), of(watched)) },
  ];
  if (leak)
    checks.push({
      title: `${title}, leaking ${leak.name}`,
      folder: of(leakyWatched).folder,
      differences: compareLeaky(suite, of(bare), of(leakyWatched), of(leakyBare)),
    });
  return checks.map((check) => ({ ...check, seeds: [seed] }));
}

function compareRuns(suites, { bare, watched, leakyWatched }) {
  const soundCode = suites[0].fails ? 1 : 0;
  const check = (title, run, differences) => ({
    title,
    folder: run.root,
    differences,
    seeds: [...run.results.keys()],
    isWholeRun: true,
  });
  const checks = [
    check('a whole run, bare', bare, [...checkExit(bare, soundCode), ...checkReporter(bare)]),
    check('a whole run, watched', watched, checkExit(watched, soundCode)),
  ];
  if (leakyWatched)
    checks.push(
      check('a whole run with leaks', leakyWatched, [...checkExit(leakyWatched, 1), ...checkReporter(leakyWatched)]),
    );
  return checks;
}

async function checkBatch(folder, suites, options) {
  const runs = await runBatch(folder, suites, options);
  const checks = [...suites.flatMap((suite) => compareSuite(suite, runs)), ...compareRuns(suites, runs)];
  const failures = checks.filter(({ differences }) => differences.length > 0);
  if (failures.length === 0) fs.rmSync(folder, { recursive: true });
  return failures;
}

/**
 * Gives the failures in the order of their seeds, and keeps their folders. `workspace` has the packed leakproof, and
 * `env` has the servers' URLs.
 */
export async function findFailures(suites, { workspace, runner, env }) {
  const projects = path.join(workspace, 'projects');
  fs.mkdirSync(projects, { recursive: true });
  const batches = toBatches(suites);
  const failures = [];
  const lane = async () => {
    while (batches.length > 0)
      failures.push(
        ...(await checkBatch(fs.mkdtempSync(path.join(projects, `${runner}-`)), batches.shift(), { runner, env })),
      );
  };
  await Promise.all(Array.from({ length: LANES }, lane));
  return failures.toSorted((a, b) => a.seeds.at(-1) - b.seeds.at(-1));
}

/** `flags` are those that a replay needs besides the seeds. */
export const describeFailure = ({ title, folder, differences, seeds }, flags) =>
  [
    title,
    ...differences,
    `Kept in ${folder}`,
    `Replay: node scripts/differential.js ${flags} --only ${seeds.join(',')}`,
  ].join('\n  ');
