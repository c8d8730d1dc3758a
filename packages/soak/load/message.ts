import type { Plan } from '../plan.js';

/** What every request of a soak carries. */
export interface Message {
  method: string;
  headers: Record<string, string>;
  body?: Buffer;
}

const saysWhereBodyEnds = (header: string): boolean => /^(content-length|transfer-encoding)$/i.test(header);

export function messageOf({ method, headers, body }: Plan): Message {
  if (body === undefined) return { method, headers };
  const bytes = Buffer.from(body);
  if (Object.keys(headers).some(saysWhereBodyEnds)) return { method, headers, body: bytes };
  // Node leaves the length out for GET and DELETE, and the server would take the body for the next request.
  return { method, headers: { ...headers, 'Content-Length': String(bytes.length) }, body: bytes };
}
