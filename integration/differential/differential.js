// Runs generated suites bare and watched, and gives what differs.
import fs from 'node:fs';
import path from 'node:path';
import { checkBare, compareLeaky, compareSound } from './compare.js';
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

async function checkBatch(folder, suites, options) {
  const leaky = suites.filter(({ leak }) => leak);
  const swallowing = leaky.filter(({ leak }) => leak.swallows);
  const run = (name, some, version) =>
    some.length > 0 ? runSuites(path.join(folder, name), some, { ...options, ...version }) : undefined;
  const bare = await run('sound-bare', suites, {});
  const watched = await run('sound-watched', suites, { isWatched: true });
  const leakyBare = await run('leaky-bare', swallowing, { isLeaky: true });
  const leakyWatched = await run('leaky-watched', leaky, { isLeaky: true, isWatched: true });

  const failures = [];
  const note = (title, where, differences) => differences.length > 0 && failures.push({ title, where, differences });
  for (const suite of suites) {
    const { seed, about, leak } = suite;
    const [fixed, sound, leaked, leakedBare] = [bare, watched, leakyWatched, leakyBare].map((one) =>
      one?.results.get(seed),
    );
    note(`seed ${seed} (${about})`, fixed.folder, checkBare(suite, fixed));
    note(`seed ${seed} (${about})`, sound.folder, compareSound(suite, fixed, sound));
    if (leak)
      note(
        `seed ${seed} (${about}), leaking ${leak.name}`,
        leaked.folder,
        compareLeaky(suite, fixed, leaked, leakedBare),
      );
  }
  const soundCode = suites[0].fails ? 1 : 0;
  for (const [one, code] of [
    [bare, soundCode],
    [watched, soundCode],
    [leakyWatched, 1],
  ])
    if (one && one.exitCode !== code)
      note(`the run of seeds ${[...one.results.keys()].join(', ')}`, one.root, [
        `exit code ${one.exitCode}, not ${code}`,
      ]);

  if (failures.length === 0) fs.rmSync(folder, { recursive: true });
  return failures.map(({ title, where, differences }) => [`${title}: ${where}`, ...differences].join('\n  '));
}

/**
 * Gives a text for each failure, which names the folder that is kept. `workspace` has the packed leakproof, and `env` has
 * the servers' URLs.
 */
export async function findDifferences(suites, { workspace, runner, env }) {
  const projects = path.join(workspace, 'projects');
  fs.mkdirSync(projects, { recursive: true });
  const batches = toBatches(suites);
  const failures = [];
  const lane = async () => {
    for (let batch; (batch = batches.shift());)
      failures.push(...(await checkBatch(fs.mkdtempSync(path.join(projects, `${runner}-`)), batch, { runner, env })));
  };
  await Promise.all(Array.from({ length: LANES }, lane));
  return failures;
}
