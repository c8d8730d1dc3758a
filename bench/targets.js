// What the benchmarks that have targets share.

export function check(isMet, line) {
  console.log(`${isMet ? '✓' : '✗'} ${line}`);
  if (!isMet) process.exitCode = 1;
}

/** The parts that the command line names, or all of them. */
export function chosenParts(parts) {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
  return names.map((name) => {
    if (!Object.hasOwn(parts, name)) throw new Error(`${name} is not one of ${Object.keys(parts).join(', ')}.`);
    return parts[name];
  });
}
