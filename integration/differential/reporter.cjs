// A reporter, for either runner, that writes its file a while after the run has ended.
const fs = require('node:fs');

const saveLater = () => void setTimeout(() => fs.writeFileSync('tally.txt', 'tally'), 3000);

module.exports = class {
  onRunComplete = saveLater;
  onFinished = saveLater;
  onTestRunEnd = saveLater;
};
