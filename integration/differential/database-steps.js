// What a test does with its database. `write` gives sound lines, and `mark` is the unique name of what they write.
// A step leaks once its `// fix` lines are gone, and the finding must then cite a `// leak` line.

const insert = (mark) => `"insert into items (name) values ('${mark}')"`;
const BUMP = `"update items set n = n + 1 where name = 'old'"`;

const always = () => true;
/** A checkout of the test's own would wait for the suite's in a pool of one. */
const hasSpare = ({ setUp, max }) => !setUp.holds || max > 1;
/** A transaction of the test's own would end the suite's, if they shared a connection. */
const canBegin = (suite) => hasSpare(suite) && !suite.setUp.poolOfOne;
/**
 * Leaves out two cases in which the rules let nobody act. An `afterEach` that waits for the connection is part of the
 * test, which has not ended. And when the suite's checkout and the leaked one fill the pool, either could be the leak.
 */
const canForget = ({ setUp, hooks, max }) => (setUp.holds ? max > 2 : !hooks.afterEach);

function transaction(db, statements, ending) {
  if (db.begin)
    return [
      `const c = await ${db.begin}; // leak`,
      ...statements.map((sql) => `await c.raw(${sql});`),
      `await c.${ending}(); // fix`,
    ];
  return [
    `const c = await ${db.checkOut}; // leak`,
    `await ${db.on('c', "'begin'")}; // leak`,
    ...statements.map((sql) => `await ${db.on('c', sql)};`),
    `await ${db.on('c', `'${ending}'`)}; // fix`,
    `await ${db.release('c')}; // fix`,
  ];
}

const checkout = ({ db }, mark) => [
  `const c = await ${db.checkOut}; // leak`,
  `await ${db.on('c', insert(mark))}; // leak`,
  `await ${db.release('c')}; // fix`,
];

const underLock = ({ db }, mark) => [
  `const c = await ${db.checkOut}; // leak`,
  `await ${db.on('c', `\`${db.lock('${LOCK + 1}')}\``)}; // leak`,
  `await ${db.on('c', insert(mark))};`,
  `await ${db.on('c', `\`${db.unlock('${LOCK + 1}')}\``)}; // fix`,
  `await ${db.release('c')}; // fix`,
];

const ownPool = ({ db }, mark) => [
  `const own = ${db.open(1)}; // leak`,
  ...(db.start ? [`await ${db.start('own')}; // leak`] : []),
  `await ${db.query('own', insert(mark))}; // leak`,
  `await ${db.end('own')}; // fix`,
];

/** Most tests of a suite with a database have these lines, so that a statement in the wrong session shows. */
export function touchRows({ db, session, isUndone, max, random }, mark) {
  // In MySQL, a transaction that has emptied the real table blocks every other connection's insert.
  const mayEmpty = session?.hides || (isUndone && db.server !== 'mysql');
  const empties = max === 1 && mayEmpty && random.chance(0.5);
  return [
    `await query("delete from items${empties ? '' : ` where name = 'old_${mark}'`}");`,
    `await query(${insert(mark)});`,
    ...(session?.locks
      ? [`await query(\`insert into items (name) select '${mark}_locked' ${db.whileLocked('${LOCK}')}\`);`]
      : []),
  ];
}

export const DATABASE_STEPS = [
  { fits: hasSpare, write: checkout },
  { fits: hasSpare, write: underLock },
  { fits: always, write: ownPool },
  {
    fits: canBegin,
    write: ({ db, random }, mark) => transaction(db, [insert(mark)], random.pick(['commit', 'rollback'])),
  },
  {
    // More than a small pool has connections, so that some wait for a moment although nothing has leaked.
    fits: hasSpare,
    write: ({ db }, mark) => [
      `await Promise.all([${['a', 'b', 'c'].map((part) => db.query('pool', insert(mark + part))).join(', ')}]);`,
    ],
  },
];

/**
 * `later` is a step for a later test, which the leak would block.
 * `keepsConnection`: the connection stays checked out, with its session.
 * `forfeits`: the step's own row is never committed, which is the leak's doing.
 * `swallows`: later statements join the forgotten transaction, so only a bare run can tell which rows the leak loses.
 */
export const DATABASE_LEAKS = [
  { name: 'a checkout', weight: 3, fits: canForget, write: checkout, keepsConnection: true },
  { name: 'a checkout with a lock', fits: canForget, write: underLock, later: underLock, keepsConnection: true },
  {
    name: 'a transaction that holds a row',
    fits: (suite) => canForget(suite) && canBegin(suite),
    write: ({ db }, mark) => transaction(db, [insert(mark), BUMP], 'commit'),
    later: () => [`await query(${BUMP});`],
    keepsConnection: true,
    forfeits: true,
  },
  {
    name: 'a transaction on a connection that is given back',
    fits: ({ setUp, max }) => max === 1 && !setUp.holds && !setUp.transaction,
    write: ({ db }, mark) => [
      `const c = await ${db.checkOut}; // leak`,
      `await ${db.on('c', "'begin'")}; // leak`,
      `await ${db.on('c', insert(mark))};`,
      `await ${db.on('c', "'commit'")}; // fix`,
      `await ${db.release('c')};`,
    ],
    later: ({ db }, mark) => transaction(db, [insert(mark)], 'commit'),
    swallows: true,
  },
  { name: 'a pool', fits: always, write: ownPool },
];
