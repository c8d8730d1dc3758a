// The rules that a watched run is held to. Each function gives the differences, as sentences.

const say = ({ place, mark, n }) => `${mark}${n ? ` (n = ${n})` : ''} in ${place}`;
const has = (result, datum) => result.data.some(({ place, mark }) => place === datum.place && mark === datum.mark);
const isOld = ({ mark }) => mark.startsWith('old');
const statusOf = (result, title) => result.tests[title]?.status ?? 'not reported';
const outcome = (result, title) => {
  const lines = (result.tests[title]?.message ?? '').split('\n').filter((line) => line.trim());
  return [statusOf(result, title), ...lines.slice(0, 3).map((line) => line.trim().slice(0, 160))].join(' | ');
};

/** A suite that is broken by itself would be the same bare and watched, and prove nothing. */
export function checkBare({ titles, fails }, bare) {
  const wrong = titles.filter((title) => statusOf(bare, title) !== (title === fails ? 'failed' : 'passed'));
  return [
    ...wrong.map((title) => `the generator is wrong: bare, ${title} ${outcome(bare, title)}`),
    ...(bare.status === (fails ? 'failed' : 'passed') ? [] : [`the generator is wrong: bare, the file ${bare.status}`]),
  ];
}

/** With no leak, nothing differs. */
export function compareSound({ titles }, bare, watched) {
  const [before, after] = [bare, watched].map(({ data }) => data.map(say));
  return [
    ...before.filter((datum) => !after.includes(datum)).map((datum) => `lost ${datum}`),
    ...after.filter((datum) => !before.includes(datum)).map((datum) => `stray ${datum}`),
    ...titles
      .filter((title) => statusOf(bare, title) !== statusOf(watched, title))
      .map((title) => `${title} ${statusOf(bare, title)} bare, and watched ${outcome(watched, title)}`),
    ...(bare.status === watched.status ? [] : [`the file ${bare.status} bare, and ${watched.status} watched`]),
  ];
}

/**
 * With a leak, its test is red on its line, and nothing stays blocked. Another test is red only if it needed the leaked
 * session, and then with an error that names the leak. All that the fixed version keeps is kept, except for the row in a
 * forgotten transaction, what a test was told that it could not write, and what is lost in `bare` too. No row that was
 * there before the run has the first two excuses. Nothing turns up that the fixed version rolls back or writes elsewhere.
 */
export function compareLeaky({ titles, fails, leak }, fixed, watched, bare) {
  const messageOf = (title) => watched.tests[title]?.message ?? '';
  const line = new RegExp(`suite\\.test\\.cjs:(${leak.lines.join('|')})\\b`);
  const others = titles.filter((title) => title !== leak.title);
  // A driver's own error may have the line on its stack, so that alone names nothing.
  const namesLeak = (title) => {
    const text = messageOf(title).replace(/^\s+at .*$/gm, '');
    return line.test(text) || new RegExp(`\\b${leak.title}['"]`).test(text);
  };
  const refused = leak.mayRefuse ? others.filter(namesLeak) : [];
  const isExcused = ({ mark }) => mark === leak.forfeited || refused.includes(mark.split('_')[0]);

  const lost = fixed.data.filter((datum) => !has(watched, datum) && !isExcused(datum) && (!bare || has(bare, datum)));
  const stray = watched.data.filter((datum) => !has(fixed, datum) && !isOld(datum) && !(bare && has(bare, datum)));
  const changed = others.filter(
    (title) => !refused.includes(title) && statusOf(watched, title) !== (title === fails ? 'failed' : 'passed'),
  );
  const isFound = statusOf(watched, leak.title) === 'failed' && /LeakError/.test(messageOf(leak.title));
  return [
    ...lost.map((datum) => `lost ${say(datum)}`),
    ...stray.map((datum) => `stray ${say(datum)}`),
    ...(isFound && line.test(messageOf(leak.title))
      ? []
      : [`${leak.title} is not red on its line: ${outcome(watched, leak.title)}`]),
    ...(watched.hasTimedOut ? ['a test or hook was blocked until its timeout'] : []),
    ...changed.map((title) => `${title} did not leak, and ${outcome(watched, title)}`),
  ];
}

export const checkExit = ({ exitCode }, expected) =>
  exitCode === expected
    ? []
    : [exitCode === 'none' ? 'the runner did not exit' : `exit code ${exitCode}, not ${expected}`];

export const checkReporter = ({ hasTally }) => (hasTally ? [] : ["lost the reporter's file"]);
