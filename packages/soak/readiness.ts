import http from 'node:http';
import https from 'node:https';
import net from 'node:net';

const TRY_MS = 2000;

export const portOf = (url: URL): number => Number(url.port || (url.protocol === 'https:' ? 443 : 80));

export const transportOf = (url: URL): typeof http | typeof https => (url.protocol === 'https:' ? https : http);

/** It takes any certificate, since a server under test seldom has a valid one. */
export const requestTo = (url: URL, options: http.RequestOptions): http.ClientRequest =>
  transportOf(url).request(url, {
    ...options,
    agent: false,
    rejectUnauthorized: false,
  } as https.RequestOptions);

export function isListening(url: URL): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = net.connect({ host: url.hostname.replace(/^\[|\]$/g, ''), port: portOf(url), timeout: TRY_MS });
    let hasConnected = false;
    socket.on('connect', () => {
      hasConnected = true;
      socket.destroy();
    });
    socket.on('timeout', () => socket.destroy());
    socket.on('error', () => {}).on('close', () => resolve(hasConnected));
  });
}

/** Resolves to why the server is not up yet, or to undefined. A HEAD request changes nothing, and any status will do. */
export function findWhyNotUp(url: URL, headers: Record<string, string>): Promise<string | undefined> {
  return new Promise((resolve) => {
    const withoutBody = Object.entries(headers).filter(([name]) => !/^(content-|transfer-)/i.test(name));
    const request = requestTo(url, { method: 'HEAD', headers: Object.fromEntries(withoutBody), timeout: TRY_MS });
    let why: string | undefined = 'no response';
    request.on('response', ({ statusCode }) => {
      why = statusCode === 503 ? 'status 503' : undefined;
      request.destroy();
    });
    request.on('timeout', () => {
      // A route that holds its headers back is slow, not down.
      if (request.socket?.connecting === false && url.protocol === 'http:') why = undefined;
      request.destroy();
    });
    request.on('error', ({ code }: NodeJS.ErrnoException) => (why &&= code));
    request.on('close', () => resolve(why)).end();
  });
}
