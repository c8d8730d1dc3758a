import { expect, test } from 'vitest';
import { maskOf } from './mask.js';
import { maskSource, spellsSecret } from './source.js';

const mask = maskOf([]);

test.each([
  ['/', '/'],
  ['/api/v2/user-profiles', '/api/v2/user-profiles'],
  ['/orders/42/', '/orders/42/'],
  ['/api/v2/orders/export', '/api/v2/orders/***'],
  ['/services/T0MADEUP/B0MADEUP/q7Zt3', '/services/***'],
  ['/bot1234:madeUp/send', '/***'],
  ['/hooks/onlylowercaseletters', '/hooks/***'],
  ['/hooks/correct-horse-battery/run', '/hooks/***'],
  ['/reset/482913', '/reset/***'],
  ["/a/it's,q7Zt3/b", '/a/***'],
])('a request for %s shows %s', (path, shown) => {
  const describe = (text) => `fetch request, GET https://chat.test:8443${text}, still in flight`;
  expect(mask(describe(path))).toBe(describe(shown));
  expect(mask(describe(shown))).toBe(describe(shown));
});

test.each([
  ['lock:orders:42', 'lock:orders:42'],
  ['lock:session:q7Zt3:web', 'lock:session:***'],
  ['lock_0b9f3c1e-aaaa', 'lock_***'],
  ['lock:{"user":"q7Zt3"}', 'lock:***'],
])('the key %s shows %s', (key, shown) => {
  for (const what of ['Redis lock', 'Redis subscription to shard channel', 'MQTT subscription to'])
    expect(mask(`${what} "${key}", left`)).toBe(`${what} "${shown}", left`);
});

test.each([
  ["fetch('https://chat.test/hooks/q7Zt3', { method })", "fetch('https://chat.test/hooks/…', { method })"],
  ['get({ path: "/hooks/q7Zt3/run" })', 'get({ path: "/hooks/…" })'],
  ['fetch(`${base}/teams/${team.id}/q7Zt3`)', 'fetch(`${base}/teams/${team.id}/…`)'],
  ['fetch(`http://127.0.0.1:${port}/q7Zt3`)', 'fetch(`http://127.0.0.1:${port}/…`)'],
])('the line %s is abridged, and gets no code frame', (line, shown) => {
  expect(maskSource(line, mask)).toBe(shown);
  expect(maskSource(shown, mask)).toBe(shown);
  expect(spellsSecret(line, mask)).toBe(true);
});

test.each(["app.get('/users/:id', show)", 'render(<Chart data={rows}/>)', "import './Chart2.js'"])(
  'the line %s stays as it is',
  (line) => expect([maskSource(line, mask), spellsSecret(line, mask)]).toEqual([line, false]),
);

test('a link in a title or a reason stays whole', () => {
  const reason = 'see https://git.test/shop/web/tickets/10234';
  expect(mask(reason)).toBe(reason);
});
