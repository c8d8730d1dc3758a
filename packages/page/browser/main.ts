import type { Page } from '../page.js';
import { drawCauses } from './causes.js';
import { emptyState } from './dom.js';
import { drawPlots } from './plots.js';

async function readPage(): Promise<Page> {
  const text = atob(document.getElementById('data')?.textContent ?? '');
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'))).json();
}

async function start(main: HTMLElement): Promise<void> {
  main.replaceChildren();
  try {
    const page = await readPage();
    const plots = drawPlots(page);
    main.append(drawCauses(page, plots), plots.section);
  } catch (error) {
    main.append(emptyState(`The report cannot be shown: its file is damaged, or this browser is too old. ${error}`));
  }
  main.ariaBusy = 'false';
}

const main = document.querySelector('main');
if (main) void start(main);
