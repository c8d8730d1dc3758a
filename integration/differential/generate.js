// Writes the test file of a seed: a sound one, and for most seeds the same with one leak.
import { DATABASE_LEAKS, DATABASE_STEPS, touchRows } from './database-steps.js';
import { DRIVERS } from './drivers.js';
import { HOST_HELPERS, HOST_LEAKS, HOST_STEPS } from './host-steps.js';
import { seeded } from './random.js';
import { SESSIONS, SET_UPS } from './set-ups.js';

const block = (opening, lines = []) => (lines.length > 0 ? [`${opening} {`, ...lines, '});'] : []);
const hook = (name, lines) => block(`${name}(async () =>`, lines);
const fitting = (list, suite) => list.filter(({ fits }) => fits(suite));
const unmarked = (lines) => lines.map((line) => line.replace(/ \/\/ (fix|leak)$/, ''));

function chooseDatabase(random, fits = () => true) {
  const db = random.pick(DRIVERS);
  const setUp = random.pick(SET_UPS);
  const max = setUp.poolOfOne ? 1 : random.pick(setUp.holds ? [1, 2, 3, 5] : [1, 1, 1, 2, 5]);
  const session = max === 1 && random.chance(setUp.transaction ? 0.3 : 0.7) ? random.pick(SESSIONS) : undefined;
  const ending = random.pick(['commit', 'rollback']);
  const isUndone = setUp.transaction && ending === 'rollback';
  const choice = { db, setUp, max, session, isUndone, hooks: setUp.write(db, ending) };
  return fits(choice) ? choice : chooseDatabase(random, fits);
}

/** Each test has a title, such as `t2`, which begins the name of every row and line that it writes. */
function soundTest(suite, title, afterAll) {
  const { db, random } = suite;
  // Borrowed only once, a connection gives no sign that what is on it is meant to last.
  if (db && random.chance(title === 't1' ? 0.5 : 0.1)) return { title, lines: ["await query('select * from items');"] };
  const lines = db ? touchRows(suite, title) : [];
  for (let count = random.between(db ? 0 : 1, 2); count > 0; count--) {
    const step = random.pick(db && random.chance(0.65) ? fitting(DATABASE_STEPS, suite) : HOST_STEPS);
    lines.push('{', ...unmarked(step.write(suite, `${title}_${count}`)), '}');
    if (step.afterAll) afterAll.add(step.afterAll);
  }
  return { title, lines };
}

function plantLeak(suite, leak, tests) {
  const { random } = suite;
  // Harm shows in the tests that follow, so a leak is seldom in the last.
  const index = random.between(0, tests.length - (leak.later || random.chance(0.6) ? 2 : 1));
  const { title, lines } = tests[index];
  lines.push(...leak.write(suite, `${title}_leak`));
  if (leak.later) {
    const later = random.pick(tests.slice(index + 1));
    later.lines.unshift('{', ...unmarked(leak.later(suite, `${later.title}_later`)), '}');
  }
  return {
    name: leak.name,
    title,
    forfeited: leak.forfeits && `${title}_leak`,
    swallows: leak.swallows,
    // Later statements rely on that very session, so an error may have to stand in for it.
    mayRefuse: leak.keepsConnection && suite.max === 1 && Boolean(suite.session || suite.setUp.transaction),
  };
}

/** Puts runs of tests into describes, some of which have an `afterAll` that delays the verdicts. */
function nest(random, tests) {
  if (tests.length === 0) return [];
  const [first] = tests;
  if (random.chance(0.7))
    return [...block(`test('${first.title}', async () =>`, first.lines), ...nest(random, tests.slice(1))];
  const size = random.between(1, tests.length);
  const inside = [...(random.chance(0.5) ? ['afterAll(() => {});'] : []), ...nest(random, tests.slice(0, size))];
  return [...block("describe('group', () =>", inside), ...nest(random, tests.slice(size))];
}

function withDatabase({ db, max, session, hooks, random }, seed, body, afterAll) {
  const onPool = (statement) => (statement ? [`await ${db.query('pool', `\`${statement(db)}\``)};`] : []);
  const start = [...(db.start ? [`await ${db.start('pool')};`] : []), ...onPool(session?.begin)];
  const end = [...afterAll, ...onPool(session?.end), `await ${db.end('pool')};`];
  const each = [...hook('beforeEach', hooks.beforeEach), ...hook('afterEach', hooks.afterEach), ...body];
  const { beforeAll: open = [], afterAll: close = [] } = hooks;
  // A scope has one afterAll at most, because the runners call several in opposite orders.
  const scope = (before, after, inside) => [...hook('beforeAll', before), ...hook('afterAll', after), ...inside];
  return [
    `const SCHEMA = \`\${process.env.SCHEMA_PREFIX}_${seed}\`;`,
    `const LOCK = Number(process.env.FIRST_LOCK) + ${(seed % 100_000) * 2};`,
    `const url = ${db.url};`,
    `const pool = ${db.open(max)};`,
    ...hooks.top,
    ...(random.chance(0.3)
      ? scope(start, end, block("describe('database', () =>", scope(open, close, each)))
      : scope([...start, ...open], [...close, ...end], each)),
  ];
}

function indent(lines) {
  let depth = 0;
  return lines.map((line) => {
    if (line.startsWith('}')) depth--;
    return '  '.repeat(line.endsWith('{') ? depth++ : depth) + line;
  });
}

/**
 * `sound` is the file's text. `leak.text` is the same without its fix, and `leak.lines` are those that a finding may
 * cite. `fails` is the title of a test that fails by itself. `oldRows` are in the table before the run.
 */
export function generate(seed) {
  const random = seeded(seed);
  const kind = random.chance(0.7) ? random.pick(random.chance(0.65) ? DATABASE_LEAKS : HOST_LEAKS) : undefined;
  const suite = { random, ...((kind?.fits || random.chance(0.85)) && chooseDatabase(random, kind?.fits)) };
  const { db, setUp, max, session } = suite;
  const titles = Array.from({ length: random.between(2, 5) }, (_, index) => `t${index + 1}`);
  const closing = new Set();
  const tests = titles.map((title) => soundTest(suite, title, closing));
  const leak = kind && plantLeak(suite, kind, tests);
  const failing = random.chance(0.1) ? tests.find(({ title }) => title !== leak?.title) : undefined;
  failing?.lines.push("throw new Error('fails by itself');");

  const about = db
    ? [db.name, `a pool of ${max}`, setUp.name, session?.name].filter(Boolean).join(', ')
    : 'no database';
  const body = nest(random, tests);
  const afterAll = [...closing].flat();
  const lines = indent([
    `// ${about}`,
    ...HOST_HELPERS,
    ...(db ? withDatabase(suite, seed, body, afterAll) : [...hook('afterAll', afterAll), ...body]),
  ]);
  return {
    seed,
    about,
    server: db?.server,
    titles,
    fails: failing?.title,
    oldRows: ['old', ...titles.map((title) => `old_${title}`)],
    sound: lines.join('\n'),
    leak: leak && {
      ...leak,
      text: lines.map((line) => line.replace(/\S.*\/\/ fix$/, '// forgotten')).join('\n'),
      lines: lines.flatMap((line, index) => (line.endsWith('// leak') ? [index + 1] : [])),
    },
  };
}
