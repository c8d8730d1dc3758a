import { needingChromium } from './support/browser.js';
import { describeLabelled } from './support/labels.js';
import { RUNNERS } from './support/project.js';

const CHROMIUM_PATH = needingChromium();

for (const runner of RUNNERS)
  describeLabelled(`Puppeteer under ${runner}`, runner, ['cases/puppeteer'], {
    env: { CHROMIUM_PATH },
    skip: !CHROMIUM_PATH,
  });
