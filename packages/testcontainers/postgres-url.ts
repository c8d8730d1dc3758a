import { unescape } from 'node:querystring';

// `URL` rejects postgres://user@/database?host=/run/postgresql, which drivers accept. An `@` in the path or a `#` comes
// from a password that was not encoded, of which a driver would print a piece as the host or the database.
const POSTGRES_URL = /^(?<server>postgres(?:ql)?:\/\/[^/?#]*)(?:\/[^?#@]*)?(?<query>\?[^#@=]*(?:=[^#]*)?)?$/;

export const isPostgresUrl = (value: unknown): value is string => typeof value === 'string' && POSTGRES_URL.test(value);

function partsOf(url: string): { server: string; query: string } {
  const { server = '', query = '' } = POSTGRES_URL.exec(url)?.groups ?? {};
  return { server, query };
}

export function withDatabase(url: string, database: string): string {
  const { server, query } = partsOf(url);
  return `${server}/${database}${query}`;
}

export function withoutPasswordOf(url: string, text: string): string {
  const { server, query } = partsOf(url);
  const encoded = /\/\/[^:]*:(.*)@/.exec(server)?.[1] ?? '';
  const passwords = [encoded, unescape(encoded), ...new URLSearchParams(query).getAll('password')];
  return passwords.filter(Boolean).reduce((rest, password) => rest.replaceAll(password, '***'), text);
}
