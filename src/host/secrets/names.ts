// Whether the name of a variable, a header or a property says that its value is secret.
import { wordsOf } from '../../core/words.js';

const SECRET_WORD =
  /passw|passphrase|secret|token(?!iz)|credential|apikey|^(pass|pwd|auth|authorization|cookie|jwt|pat|salt|dsn|webhook)$/;
/** As the last word, it makes the value something about a secret: `TOKEN_FILE`, `SSH_AUTH_SOCK`, `AUTH_USER`. */
const ABOUT_A_SECRET =
  /^(file|path|dir|sock|name|user|username|host|domain|port|type|mode|method|provider|prefix|ttl)$/;
/** `TOKEN_URL` is where to get a token, but a webhook's address is its secret. */
const ADDRESS = /^(url|uri|endpoint)$/;
const KIND_OF_KEY = /^(api|access|private|signing|encryption|master|license|session)$/;

function saysSecret(words: string[], isSecretKey: (wordBefore: string) => boolean): boolean {
  const last = words.at(-1) ?? '';
  if (ABOUT_A_SECRET.test(last)) return false;
  if (ADDRESS.test(last)) return words.includes('webhook') || words.includes('secret');
  return words.some((word, index) => SECRET_WORD.test(word) || (word === 'key' && isSecretKey(words[index - 1] ?? '')));
}

/** For a variable of the environment, a header or a query parameter. */
export const isSecretVariable = (name: string): boolean =>
  name !== 'PWD' && saysSecret(wordsOf(name), (before) => !/^(public|publishable|cache)$/.test(before));

/** For a name in source code, where most keys are those of a map or a keyboard. */
export const isSecretIdentifier = (name: string): boolean =>
  saysSecret(wordsOf(name), (before) => KIND_OF_KEY.test(before));
