// The Chromium that the page's tests and benchmark drive.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { FIXTURES } from '../../scripts/pack.js';
import { noteLack } from './skips.js';

const NAMES = ['chromium', 'google-chrome', 'google-chrome-stable', 'chromium-browser', 'chrome.exe'];
const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/** CHROMIUM_PATH, or else a browser on PATH. */
function findChromium() {
  const folders = process.env.PATH?.split(path.delimiter) ?? [];
  const candidates = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env.CHROMIUM_PATH || candidates.find((file) => fs.existsSync(file));
}

/** The same, for a suite that is skipped without it. */
export function needingChromium() {
  const file = findChromium();
  if (!file) noteLack('Chromium. Put it on PATH, or set CHROMIUM_PATH.');
  return file;
}

export async function launchChromium() {
  const executablePath = findChromium();
  if (!executablePath) throw new Error('No Chromium was found. Install it, or set CHROMIUM_PATH.');
  const { chromium } = createRequire(path.join(FIXTURES, 'index.js'))('playwright-core');
  return chromium.launch({ executablePath, args: FLAGS });
}
