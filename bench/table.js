import os from 'node:os';

export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function printHead(...titles) {
  console.log(`Node ${process.versions.node}, ${os.availableParallelism()} × ${os.cpus()[0].model}\n`);
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}
