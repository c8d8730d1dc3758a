// The only way in which this page makes elements. A string becomes a text node, never markup.
import { formatCount } from '../../../src/core/units.js';

type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export const span = (className: string, ...children: Child[]): HTMLElement =>
  element('span', { className }, ...children);

export const emptyState = (...children: Child[]): HTMLElement => element('p', { className: 'empty' }, ...children);

export const sectionHeading = (title: string, caption?: string): HTMLElement =>
  element('div', { className: 'section-heading' }, element('h2', {}, title), caption && element('p', {}, caption));

export const button = (label: string, onclick: () => void): HTMLButtonElement =>
  element('button', { type: 'button', onclick }, label);

export const fileLabel = ({ file, project }: { file: string; project?: string }): string =>
  project ? `[${project}] ${file}` : file;

/** Draws the first `portion` items, and more on request, so that a list of any length costs the same. */
export function listInPortions<Item>(
  className: string,
  items: Item[],
  portion: number,
  draw: (item: Item) => HTMLElement,
): HTMLElement {
  const list = element('ol', { className });
  const more = button('', () => {
    const [first] = drawPortion();
    // The button may be gone, and the reader goes on with the first new item.
    if (first) Object.assign(first, { tabIndex: -1 }).focus();
  });
  more.className = 'more';

  function drawPortion(): HTMLElement[] {
    const drawn = items.slice(list.childElementCount, list.childElementCount + portion).map(draw);
    list.append(...drawn);
    const left = items.length - list.childElementCount;
    more.hidden = left === 0;
    more.textContent = left > portion ? `Show ${portion} more of ${formatCount(left)}` : `Show ${left} more`;
    return drawn;
  }

  drawPortion();
  return element('div', {}, list, more);
}
