// The child that suites start. Saving takes until a gate opens, so that no result depends on the machine's speed: the
// test opens this child's own gate, and the end of the run opens all.
const fs = require('node:fs');
const path = require('node:path');

const [file, isDetached] = process.argv.slice(2);
const gate = (name) => path.join(__dirname, 'gates', String(name));
const running = path.join(__dirname, 'running', String(process.pid));
let isStopping = false;

// A second signal ends it unsaved, and so does the first if it is detached.
if (!isDetached) process.once('SIGTERM', () => (isStopping = true));
fs.writeFileSync(running, '');

setInterval(() => {
  if (!fs.existsSync(gate('all')) && !(isStopping && fs.existsSync(gate(process.pid)))) return;
  fs.writeFileSync(file, path.basename(file));
  fs.rmSync(running);
  process.exit();
}, 50);
// For a run that was interrupted.
setTimeout(() => process.exit(1), 600_000);

if (process.send) process.send('up');
else console.log('up');
