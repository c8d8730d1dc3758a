// How each driver spells what a suite does. `sql` is an expression, and `c` names a connection or a transaction.
// A driver with no `begin` has no transactions of its own, and sends the statements on a checkout.

const POSTGRES = {
  server: 'postgres',
  url: '`${process.env.DATABASE_URL}${process.env.DATABASE_URL.includes("?") ? "&" : "?"}options=-c%20search_path%3D${SCHEMA}`',
  lock: (key) => `select pg_advisory_lock(${key})`,
  unlock: (key) => `select pg_advisory_unlock(${key})`,
  whileLocked: (key) => `from pg_locks where locktype = 'advisory' and objid = ${key} and pid = pg_backend_pid()`,
  useSchema: (name) => `set search_path to ${name}`,
};

const MYSQL = {
  server: 'mysql',
  url: 'Object.assign(new URL(process.env.MYSQL_URL), { pathname: SCHEMA }).href',
  lock: (key) => `select get_lock('${key}', 60)`,
  unlock: (key) => `select release_lock('${key}')`,
  whileLocked: (key) => `from dual where is_used_lock('${key}') = connection_id()`,
  useSchema: (name) => `use ${name}`,
};

const COMMON = {
  query: (pool, sql) => `${pool}.query(${sql})`,
  on: (c, sql) => `${c}.query(${sql})`,
  release: (c) => `${c}.release()`,
  end: (pool) => `${pool}.end()`,
};

// No pool closes an idle connection, since on a slow machine that would end a session that the suite relies on.
const pg = {
  ...POSTGRES,
  ...COMMON,
  name: 'pg',
  open: (max) => `new (require('pg').Pool)({ connectionString: url, max: ${max}, idleTimeoutMillis: 0 })`,
  checkOut: 'pool.connect()',
};

const mysql2 = {
  ...MYSQL,
  ...COMMON,
  name: 'mysql2',
  open: (max) => `require('mysql2/promise').createPool({ uri: url, connectionLimit: ${max} })`,
  checkOut: 'pool.getConnection()',
};

const postgresJs = {
  ...POSTGRES,
  ...COMMON,
  name: 'postgres.js',
  // Version 4 is an ES module only, which Jest would have to transform.
  open: (max) => `require('postgres3')(url, { max: ${max}, onnotice() {} })`,
  query: (pool, sql) => `${pool}.unsafe(${sql}).execute()`,
  checkOut: 'pool.reserve()',
  on: (c, sql) => `${c}.unsafe(${sql}).execute()`,
};

const knex = {
  ...POSTGRES,
  name: 'Knex',
  open: (max) => `require('knex')({ client: 'pg', connection: url, pool: { min: ${max}, max: ${max} } })`,
  query: (pool, sql) => `${pool}.raw(${sql}).then()`,
  checkOut: 'pool.client.acquireConnection()',
  on: (c, sql) => `pool.raw(${sql}).connection(${c}).then()`,
  release: (c) => `pool.client.releaseConnection(${c})`,
  end: (pool) => `${pool}.destroy()`,
  begin: 'pool.transaction()',
};

const typeorm = {
  ...POSTGRES,
  ...COMMON,
  name: 'TypeORM',
  open: (max) =>
    `new (require('typeorm').DataSource)({ type: 'postgres', url, poolSize: ${max}, extra: { idleTimeoutMillis: 0 } })`,
  start: (pool) => `${pool}.initialize()`,
  // It takes its connection at its first statement.
  checkOut: 'pool.createQueryRunner()',
  end: (pool) => `${pool}.destroy()`,
};

/** The layers are slow to load. */
export const DRIVERS = [
  { ...pg, weight: 5 },
  { ...mysql2, weight: 4 },
  { ...postgresJs, weight: 3 },
  { ...knex, weight: 2 },
  typeorm,
];
