// Another program's output may hold anything, and nothing is matched against it, so it is masked with less care.
import { knownSecrets } from './known.js';
import { MASK, maskOf } from './mask.js';

const ASSIGNED_SECRET =
  /((?:(?:passw|passphrase|secret|token|credential|authorization|cookie|api.?key)\w*|\bauth)['"]?\s*[:=]\s*).+/gi;
const SHORTEST_SECRET = 4;

/** `privateValues` are hidden too, whatever they are called. */
export function maskForeignOutput(text: string, privateValues: string[]): string {
  const secrets = [...knownSecrets(), ...privateValues].filter(({ length }) => length >= SHORTEST_SECRET);
  return secrets
    .reduce((rest, secret) => rest.replaceAll(secret, MASK), maskOf(secrets)(text))
    .replace(/:\/\/\S*@/g, '://…@')
    .replace(/\?[\w.[\]-]+=\S*/g, '?…')
    .replace(ASSIGNED_SECRET, '$1…');
}
