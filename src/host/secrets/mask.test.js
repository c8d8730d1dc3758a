import { afterEach, expect, test, vi } from 'vitest';
import { maskForeignOutput } from './foreign.js';
import { maskData, maskOf, maskText } from './mask.js';
import { maskSource, spellsSecret } from './source.js';
import { secretsIn } from './values.js';

const maskWith = (name, value) => maskOf(secretsIn(name, value));
const TOKEN = 'made-up-5f2c9e71d3';
const ODD = 'made up/p@ss+"wörd';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ...'BOT_TOKEN PGPASSWORD DB_PASS MYSQL_PWD SECRET_KEY_BASE STRIPE_KEY BASIC_AUTH npm_config__authToken x-api-key'
    .split(' ')
    .map((name) => [name, TOKEN]),
  ['AUTHORIZATION', `Bearer ${TOKEN}`],
  ['DATABASE_URL', `postgres://app:${TOKEN}@db/shop`],
  ['REMOTE', `https://${TOKEN}@git.test/shop`],
  ['FEED', `https://feed.test/all?page=1&access_token=${TOKEN}`],
  ['CHAT_WEBHOOK_URL', `https://chat.test/hooks/${TOKEN}`],
  ['CONNECTION', `Host=db;Password=${TOKEN};Port=1`],
  ['SIGNING_KEY', `-----BEGIN KEY-----\n${TOKEN}\n-----END KEY-----`],
])('the secret in %s is masked', (name, value) => {
  expect(maskWith(name, value)(`GET https://chat.test/bot${TOKEN}/send`)).toBe('GET https://chat.test/bot***/send');
});

test.each([
  ['as it is', ODD],
  ['as a component', encodeURIComponent(ODD)],
  ['as a URI', encodeURI(ODD)],
  ['as a path', new URL(`http://a/${ODD}`).pathname.slice(1)],
  ['as a form', new URLSearchParams({ a: ODD }).toString().slice(2)],
  ['as JSON', JSON.stringify(ODD).slice(1, -1)],
  ['in base64', Buffer.from(ODD).toString('base64url')],
])('a secret is found %s', (_how, spelling) => {
  expect(maskWith('PASSWORD', ODD)(`<${spelling}>`)).toBe('<***>');
  expect(maskWith('URL', `redis://:${encodeURIComponent(ODD)}@cache`)(`<${spelling}>`)).toBe('<***>');
});

test.each([
  [TOKEN, `LISTEN on ${TOKEN.toUpperCase()}`, 'LISTEN on ***'],
  [TOKEN, `send('${TOKEN.slice(0, 5)}…`, "send('***…"],
  [TOKEN, `key ${TOKEN.slice(0, 16)}, taken`, 'key ***, taken'],
  [TOKEN, `${TOKEN}${TOKEN} made-up`, '****** made-up'],
  ['made#up-5f2c', 'GET /made, still in flight', 'GET /***, still in flight'],
  ['swordfish', 'lock "user:swordfish"', 'lock "user:***"'],
  ['half-\ud800-pair', 'half-\ud800-pair', '***'],
  [TOKEN, `GET http://a/${TOKEN}/app.js:1`, 'GET http://a/***/app.js:1'],
  ['', 'amqp://app:pw@mq', 'amqp://app:***@mq'],
  ['', `/hook/ghp_${'madeUp'.repeat(4)}/run`, '/hook/***/run'],
])('with the secret %j, %j is masked', (secret, text, masked) => {
  const mask = maskWith('TOKEN', secret);
  expect(mask(text)).toBe(masked);
  expect(mask(masked)).toBe(masked);
});

test.each([
  ['USE_AUTH', 'true', 'fs.rm(path, { recursive: true })'],
  ['JWT_SECRET', 'test', 'src/test/a'],
  ['TOKEN_EXPIRY', '600000', 'interval, every 600000 ms'],
  ['PGPASSWORD', 'postgres', 'file descriptor on data/postgres/log'],
  ['SECRET', 'server', 'server, on lib/server.js. Call server.close().'],
  ['SECRET', 'destroy', 'Call request.destroy().'],
  ['JWT_SECRET', 'test-secret', 'test-secret.test.js > signs: at src/test-secret.ts:3:1'],
  ['TOKEN_URL', 'https://id.test/oauth/access-token', 'GET https://id.test/oauth/access-token'],
  ['GIT_AUTHOR_EMAIL', 'robot@shop.test', 'robot@shop.test'],
  ['SSH_AUTH_SOCK', '/tmp/agent.1234', 'socket to /tmp/agent.1234'],
  ['APP_CREDENTIALS', import.meta.dirname, `open directory ${import.meta.dirname}`],
])('%s=%s leaves the text readable', (name, value, text) => {
  expect(maskWith(name, value)(text)).toBe(text);
});

test('a secret stays known when its variable is gone, in every field but a path', () => {
  vi.stubEnv('MADE_UP_TOKEN', TOKEN);
  expect(maskText(TOKEN)).toBe('***');
  vi.unstubAllEnvs();
  expect(maskData({ file: TOKEN, later: [{ count: 1, text: TOKEN, none: null }] })).toEqual({
    file: TOKEN,
    later: [{ count: 1, text: '***', none: null }],
  });
});

test("another program's output loses short secrets too", () => {
  vi.stubEnv('MADE_UP_PASSWORD', 'zq4x');
  expect(maskForeignOutput("zq4x and shop-7\n{ auth: 'a:b' }", ['shop-7'])).toBe('*** and ***\n{ auth: …');
});

test.each([
  [`get({ path: '/a', auth: 'robot:made-up' }); // or this`, `get({ path: '/a', auth: '…' });`, true],
  [`get({ "auth": user ?? "robot:made-up" })`, `get({ "auth": user ?? "…" })`, true],
  [`request(app).get('/a').auth('robot', 'made-up')`, `request(app).get('/a').auth('…', '…')`, true],
  [`request.setHeader('X-Auth', 'made-up')`, `request.setHeader('X-Auth', '…')`, true],
  [`open({ privateKey: 'made-up…`, `open({ privateKey: '…`, true],
  [`send('Basic bWFkZTp1cA==')`, `send('…')`, true],
  [`const jwt = await logIn('alice')`, `const jwt = await logIn('…')`, false],
  [`connect('a'); // auth: robot:made-up`, `connect('a'); // auth …`, false],
  [`get('/auth/login', { key: 'Enter', author: 'Ada' })`, undefined, false],
  ['connect(`amqp://app:${word}@mq`)', undefined, false],
])('the line %s', (source, masked = source, isSpelled) => {
  expect(maskSource(source)).toBe(masked);
  expect(maskSource(masked)).toBe(masked);
  expect(spellsSecret(source, maskOf([]))).toBe(isSpelled);
});
