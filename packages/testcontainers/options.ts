// No error here repeats a value, since a URL with its password may have been put in any place.
import fs from 'node:fs';
import path from 'node:path';
import { fieldsOf } from '../../src/host/arguments.js';
import { isPostgresUrl } from './postgres-url.js';
import type { PostgresBackend, PostgresOptions } from './types.js';

const mustBe = (name: string, expected: string): TypeError =>
  new TypeError(`leakproof: startPostgres()'s ${name} must be ${expected}.`);

const hasInitdb = (folder: unknown): folder is string =>
  typeof folder === 'string' && ['initdb', 'initdb.exe'].some((name) => fs.existsSync(path.join(folder, name)));

export function parseOptions(options: unknown, backends: PostgresBackend[]): PostgresOptions {
  if (typeof options !== 'object' || options === null || Array.isArray(options) || 'href' in options) {
    throw mustBe('options', "an object, such as { url: 'postgres://user@host/database' }");
  }
  const fields = fieldsOf("startPostgres()'s options", options, ['url', 'backend', 'binDirectory']);
  const { url, backend, binDirectory } = Object.fromEntries(fields);
  if (url !== undefined && !isPostgresUrl(url)) {
    throw mustBe('url', "a string such as 'postgres://user:password@host:5432/database', with its parts URL-encoded");
  }
  const forced = backends.find((name) => name === backend);
  if (backend !== undefined && !forced) {
    throw mustBe('backend', `one of ${backends.map((name) => `'${name}'`).join(', ')}`);
  }
  if (binDirectory !== undefined && !hasInitdb(binDirectory)) {
    throw mustBe('binDirectory', "the folder that holds PostgreSQL's initdb, such as '/usr/lib/postgresql/17/bin'");
  }
  return { url, backend: forced, binDirectory };
}
