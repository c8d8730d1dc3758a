// No error here repeats a value, since a URL with its password may have been put in any place.
import { fieldsOf } from '../../src/options.js';
import { isPostgresUrl } from './postgres-url.js';
import type { PostgresBackend, PostgresOptions } from './types.js';

const mustBe = (name: string, expected: string): TypeError =>
  new TypeError(`leakproof: startPostgres()'s ${name} must be ${expected}.`);

export function parseOptions(options: unknown, backends: PostgresBackend[]): PostgresOptions {
  if (typeof options !== 'object' || options === null || Array.isArray(options) || 'href' in options) {
    throw mustBe('options', "an object, such as { url: 'postgres://user@host/database' }");
  }
  const { url, backend } = Object.fromEntries(fieldsOf("startPostgres()'s options", options, ['url', 'backend']));
  if (url !== undefined && !isPostgresUrl(url)) {
    throw mustBe('url', "a string such as 'postgres://user:password@host:5432/database', with its parts URL-encoded");
  }
  const forced = backends.find((name) => name === backend);
  if (backend !== undefined && !forced) {
    throw mustBe('backend', `one of ${backends.map((name) => `'${name}'`).join(', ')}`);
  }
  return { url, backend: forced };
}
