// How a suite keeps its tests apart. A set-up defines `query`, which the tests call, and gives the lines of its hooks.
// `ending` is 'commit' or 'rollback'.

const direct = (db) => [`const query = (sql) => ${db.query('pool', 'sql')};`];

const throughHelper = (db, first = []) => [
  'async function query(sql) {',
  `const c = await ${db.checkOut};`,
  'try {',
  ...first,
  `return await ${db.on('c', 'sql')};`,
  '} finally {',
  `await ${db.release('c')};`,
  '}',
  '}',
];

const onFirstUse = (db) => [
  'let shared;',
  'async function query(sql) {',
  `shared ??= await ${db.checkOut};`,
  `return ${db.on('shared', 'sql')};`,
  '}',
];

const onShared = (db) => ['let shared;', `const query = (sql) => ${db.on('shared', 'sql')};`];
const takeShared = (db) => `shared = await ${db.checkOut};`;
const giveShared = (db) => `if (shared) await ${db.release('shared')};`;
const send = (sql) => `await query('${sql}');`;

/**
 * `holds`: a connection is out while a test runs.
 * `poolOfOne`: the transaction lives on a connection that is back in the pool, so there must be no other.
 * `transaction`: the tests' statements run inside one.
 */
export const SET_UPS = [
  { name: 'statements on the pool', weight: 3, write: (db) => ({ top: direct(db) }) },
  { name: 'a helper that checks out', weight: 2, write: (db) => ({ top: throughHelper(db) }) },
  {
    name: 'a transaction from beforeAll',
    poolOfOne: true,
    transaction: true,
    write: (db, ending) => ({ top: direct(db), beforeAll: [send('begin')], afterAll: [send(ending)] }),
  },
  {
    name: 'a transaction that a helper begins on first use',
    weight: 2,
    poolOfOne: true,
    transaction: true,
    write: (db, ending) => ({
      top: ['let begun;', ...throughHelper(db, [`await (begun ??= ${db.on('c', "'begin'")});`])],
      afterAll: [send(ending)],
    }),
  },
  {
    name: 'a transaction that afterEach renews',
    poolOfOne: true,
    transaction: true,
    write: (db, ending) => ({
      top: direct(db),
      beforeAll: [send('begin')],
      afterEach: [send(ending), send('begin')],
      afterAll: [send(ending)],
    }),
  },
  {
    name: 'a transaction for each test, on the pool',
    poolOfOne: true,
    transaction: true,
    write: (db, ending) => ({ top: throughHelper(db), beforeEach: [send('begin')], afterEach: [send(ending)] }),
  },
  {
    name: 'a checkout and a transaction for each test',
    holds: true,
    transaction: true,
    write: (db, ending) => ({
      top: onShared(db),
      beforeEach: [takeShared(db), send('begin')],
      afterEach: [send(ending), giveShared(db)],
    }),
  },
  {
    name: 'a checkout and a transaction from beforeAll',
    holds: true,
    transaction: true,
    write: (db, ending) => ({
      top: onShared(db),
      beforeAll: [takeShared(db), send('begin')],
      afterAll: [send(ending), giveShared(db)],
    }),
  },
  {
    name: 'a checkout on first use',
    holds: true,
    write: (db) => ({ top: onFirstUse(db), afterAll: [giveShared(db)] }),
  },
  {
    name: 'a checkout on first use, with a transaction for each test',
    holds: true,
    transaction: true,
    write: (db, ending) => ({
      top: onFirstUse(db),
      beforeEach: [send('begin')],
      afterEach: [send(ending)],
      afterAll: [giveShared(db)],
    }),
  },
];

/** What a pool of one keeps on its session. Where it `hides` the real table, no statement may reach that. */
export const SESSIONS = [
  {
    name: 'a temporary table',
    weight: 2,
    hides: true,
    begin: () => 'create temporary table items (name varchar(40), n int default 0)',
  },
  { name: 'another schema', hides: true, begin: (db) => db.useSchema('${SCHEMA}_copy') },
  { name: 'a lock', locks: true, begin: (db) => db.lock('${LOCK}'), end: (db) => db.unlock('${LOCK}') },
];
