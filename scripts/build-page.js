// Bundles the HTML page's script and style, uPlot included, into the two constants that packages/page/render.ts declares.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'rolldown';

const { resolve } = createRequire(import.meta.url);

/** A browser turns CRLF into LF before it checks the page's hashes. */
const read = (file) => fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n');

export async function buildPageConstants() {
  const { output } = await build({
    platform: 'browser',
    input: './packages/page/browser/main.ts',
    write: false,
    output: { format: 'iife', minify: true, comments: false },
  });
  const notice = `/* This page includes uPlot, https://github.com/leeoniya/uPlot\n\n${read(resolve('uplot/LICENSE'))}\n*/\n`;
  const script = notice + output[0].code;
  if (/<\/?script|<!--/i.test(script)) throw new Error("The page's script holds markup that would break its element.");
  const style = read(resolve('uplot/dist/uPlot.min.css')) + read('packages/page/browser/page.css');
  return { PAGE_SCRIPT: JSON.stringify(script), PAGE_STYLE: JSON.stringify(style) };
}
