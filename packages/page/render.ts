// One file that needs nothing else. All that comes from a user travels as data, and the script shows it as text.
import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import type { Page } from './page.js';

// scripts/build-page.js puts the contents of browser/ in their place.
declare const PAGE_SCRIPT: string;
declare const PAGE_STYLE: string;

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

export function renderPage(page: Page): string {
  const [script, style] = [PAGE_SCRIPT, PAGE_STYLE];
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  // Titles and paths repeat a lot, and no HTML parser can take base64 for markup.
  const data = deflateSync(JSON.stringify(page)).toString('base64');
  const { tone, headline, detail } = page.verdict;
  const totals = page.totals.map(
    ({ label, value }) => `<div><dt>${escapeHtml(label)}</dt><dd>${escapeHtml(value)}</dd></div>`,
  );
  // The empty icon keeps a browser from asking for one.
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(page.title)}</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<header class="${tone}">
<div>
<p class="title">${escapeHtml(page.title)}</p>
<h1>${escapeHtml(headline)}</h1>
<p class="detail">${escapeHtml(detail)}</p>
</div>
<dl class="totals">${totals.join('')}</dl>
</header>
<main aria-busy="true">
<p class="empty">The causes and plots need JavaScript. If they do not appear, download this file and open it in a browser.</p>
</main>
<script type="application/octet-stream" id="data">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}
