// Gives each suite a schema of its own (in MySQL, a database), and a copy for the suites that switch to another.
import mysql from 'mysql2/promise';
import pg from 'pg';

const SERVERS = {
  postgres: {
    async connect(env) {
      const client = new pg.Client(env.DATABASE_URL);
      await client.connect();
      return { rows: async (sql) => (await client.query(sql)).rows, end: () => client.end() };
    },
    drop: (schema) => `drop schema if exists ${schema} cascade;`,
  },
  mysql: {
    async connect(env) {
      const client = await mysql.createConnection({ uri: env.MYSQL_URL, multipleStatements: true });
      return { rows: async (sql) => (await client.query(sql))[0], end: () => client.end() };
    },
    drop: (schema) => `drop schema if exists ${schema};`,
  },
};

const create = (schema) =>
  `create schema ${schema}; create table ${schema}.items (name varchar(40) primary key, n int default 0);`;

/** Sends what `statements` gives for each suite that has a database, and maps its seed to the rows of the answer. */
async function forEachSchema(suites, env, statements) {
  const answers = new Map();
  for (const [name, server] of Object.entries(SERVERS)) {
    const own = suites.filter((suite) => suite.server === name);
    if (own.length === 0) continue;
    const client = await server.connect(env);
    try {
      for (const suite of own)
        answers.set(suite.seed, await client.rows(statements(`${env.SCHEMA_PREFIX}_${suite.seed}`, suite, server)));
    } finally {
      await client.end();
    }
  }
  return answers;
}

export const createTables = (suites, env) =>
  forEachSchema(suites, env, (schema, { oldRows }) => {
    const values = oldRows.map((name) => `('${name}')`).join(', ');
    return `${create(schema)} ${create(`${schema}_copy`)} insert into ${schema}.items (name) values ${values}`;
  });

export const readTables = (suites, env) =>
  forEachSchema(suites, env, (schema) => `select name, n from ${schema}.items order by name`);

export const dropTables = (suites, env) =>
  forEachSchema(suites, env, (schema, _, { drop }) => drop(schema) + drop(`${schema}_copy`));
