// A server's own output is quoted when it dies, and may hold anything.

const SECRET_NAME = /passw|passphrase|pwd$|secret|token|credential|authorization|cookie|key$/i;
const ASSIGNED_SECRET =
  /((?:passw|passphrase|secret|token|credential|authorization|cookie|api.?key)\w*['"]?\s*[:=]\s*).+/gi;
const SHORTEST_SECRET = 4;

/** What the run itself knows to be private. */
export function listSecrets(env: NodeJS.ProcessEnv, headers: Record<string, string>): string[] {
  const named = Object.entries(env).filter(([name]) => SECRET_NAME.test(name) && !/^(OLD)?PWD$/.test(name));
  const passwords = Object.values(env).map((value) => /:\/\/[^\s/:]*:(\S+)@/.exec(value ?? '')?.[1]);
  return [...named.map(([, value]) => value), ...passwords, ...Object.values(headers)].filter(
    (value): value is string => value !== undefined && value.length >= SHORTEST_SECRET,
  );
}

export function withoutSecrets(text: string, secrets: string[]): string {
  return secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '…'), text)
    .replace(/:\/\/\S*@/g, '://…@')
    .replace(/\?[\w.[\]-]+=\S*/g, '?…')
    .replace(ASSIGNED_SECRET, '$1…');
}
