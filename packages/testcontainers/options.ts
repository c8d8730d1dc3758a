import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { fields, oneOf, parse, textThat } from '../../src/host/schema.js';
import { isPostgresUrl } from './postgres-url.js';
import type { PostgresBackend, PostgresOptions } from './types.js';

const hasInitdb = (folder: string): boolean =>
  ['initdb', 'initdb.exe'].some((name) => fs.existsSync(path.join(folder, name)));

const url = textThat(
  isPostgresUrl,
  "a string such as 'postgres://user:password@host:5432/database', with its parts URL-encoded",
);
const folder = textThat(hasInitdb, "the folder that holds PostgreSQL's initdb, such as '/usr/lib/postgresql/17/bin'");

export function parseOptions(options: unknown, backends: PostgresBackend[]): PostgresOptions {
  const schema = fields(
    { url: v.optional(url), backend: v.optional(oneOf(backends)), binDirectory: v.optional(folder) },
    "an object, such as { url: 'postgres://user@host/database' }",
  );
  return parse(schema, options, "startPostgres()'s options", { quotes: false });
}
