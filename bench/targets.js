// What the benchmarks that have targets share.

export function check(isMet, line) {
  console.log(`${isMet ? '✓' : '✗'} ${line}`);
  if (!isMet) process.exitCode = 1;
}

export function choose(table, names) {
  return names.map((name) => {
    if (!Object.hasOwn(table, name)) throw new Error(`${name} is not one of ${Object.keys(table).join(', ')}.`);
    return table[name];
  });
}

/** The parts that the command line names, or all of them. */
export const chosenParts = (parts) =>
  choose(parts, process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts));
