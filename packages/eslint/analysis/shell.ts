// The shell is what stays on the screen around the pages: the root, the layouts, and what only they show.
import fs from 'node:fs';
import path from 'node:path';
import { templatesAround, type Template } from './templates.js';

/** The frameworks' conventions for the component that is mounted once. */
const ROOT_NAME = /^(App|Root|AppRoot)(Component)?$/;
const ROOT_FILE = /(^|[\\/])_?(app|root|main|shell|[\w-]*layout)(\.component)?\.(vue|svelte|html|[jt]sx?)$/i;
/** Where a router puts the page, or the whole application is started. */
const OUTLET =
  /<(body|router-outlet|router-view|RouterView|NuxtPage|Nuxt|Outlet|RouterProvider)[\s/>]|\b(createRoot\(|render\(\s*<)/;
/** A layout, its header, and the header's search box. */
const MOST_LEVELS = 2;

const withoutExtension = (file: string): string => file.replace(/\.\w+$/, '');

/** Angular's selector, or else the name of the file, or of the folder whose index it is. */
function tagOf(parts: Template[], file: string): string {
  const selector = /selector:\s*['"`]([\w-]+)/.exec(parts.map(({ text }) => text).join())?.[1];
  return selector ?? path.basename(withoutExtension(file).replace(/[\\/]index$/, ''));
}

function usersOf(templates: Template[], tag: string): Template[] {
  // Vue takes both <SideBar> and <side-bar>. A route's element is a page.
  const spellings = tag.replace(/[^\w-]/g, '').replace(/(?<=[a-z])(?=[A-Z])/g, '-?');
  const use = new RegExp(`(?<!element\\s*[:=][\\s{(]*)<${spellings}[\\s/>]`, 'i');
  return templates.filter(({ text }) => use.test(text));
}

function isShellFile(templates: Template[], file: string, level: number, name?: string): boolean {
  // An Angular component has its template in a file beside it.
  const parts = templates.filter((template) => withoutExtension(template.file) === withoutExtension(file));
  if (level > 0 && ROOT_FILE.test(file)) return true;
  if (parts.some(({ text }) => OUTLET.test(text))) return true;
  if (level === MOST_LEVELS) return false;
  const users = usersOf(templates, name ?? tagOf(parts, file));
  return users.length > 0 && users.every((user) => isShellFile(templates, user.file, level + 1));
}

/** `tag` is what a template calls the component, where its source tells. */
export function isInShell(file: string, name: string | undefined, tag: string | undefined): boolean {
  if (name ? ROOT_NAME.test(name) : ROOT_FILE.test(file)) return true;
  return fs.existsSync(file) && isShellFile(templatesAround(file), file, 0, tag);
}
