// The secrets that one variable holds.
import fs from 'node:fs';
import { unescape } from 'node:querystring';
import { isSecretVariable } from './names.js';

/** Taken as the engine loads, out of reach of a test's mocks. */
const { existsSync } = fs;

const URL_PARTS = /^[a-z][\w+.:-]*:\/\/(?:(\S*)@)?[^/?#]*([^?#]*)\??([^#]*)/i;
/** In a connection string such as `Host=db;Password=…` or `host=db password=…`. */
const PASSWORD_FIELD = /(?:^|[;\s])(?:password|pwd)=([^;\s]+)/i;
const PATH_START = /^(\.{0,2}[/\\]|[a-z]:[/\\])/i;
const SEPARATORS = /[\s:;,=/"'?#&]+/;
/** A piece of a secret that is this long is a secret itself, and so is a user's name that stands alone in a URL. */
const LONG_PIECE = 16;

const longPiecesOf = (text: string): string[] => text.split(SEPARATORS).filter(({ length }) => length >= LONG_PIECE);

/** `GOOGLE_APPLICATION_CREDENTIALS` names a file. A key in base64 can start with a slash too, so the disk decides. */
const isPath = (value: string): boolean => PATH_START.test(value) && existsSync(value);

/** Never the host, which a reader needs, and which other addresses share. */
function secretsInUrl([, login = '', path = '', query = '']: string[], isSecret: boolean): string[] {
  const colon = login.indexOf(':');
  const parameters = query.split('&').map((parameter) => parameter.split(/=(.*)/s));
  return [
    ...(colon === -1 ? [] : [login.slice(colon + 1)]),
    ...longPiecesOf(login),
    ...parameters.flatMap(([name = '', value = '']) => (isSecretVariable(name) ? value : [])),
    ...(isSecret ? [...longPiecesOf(`${path}?${query}`), path.slice(path.lastIndexOf('/') + 1)] : []),
  ].flatMap((secret) => [secret, unescape(secret)]);
}

/** With the pieces that code uses apart: the token after `Bearer`, the password after `user:`, a line of a key. */
export function secretsIn(name: string, value: string): string[] {
  const url = URL_PARTS.exec(value);
  if (url) return secretsInUrl(url, isSecretVariable(name));
  if (!isSecretVariable(name)) return PASSWORD_FIELD.exec(value)?.slice(1) ?? [];
  if (isPath(value)) return [];
  const afterPrefix = /^(?:(?:bearer|basic|token) |[\w.@-]+:)(.+)/i.exec(value)?.slice(1) ?? [];
  return [value.trim(), ...afterPrefix, ...longPiecesOf(value)];
}
