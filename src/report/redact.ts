import { unescape } from 'node:querystring';

/** Shorter text would be found inside ordinary words and numbers. */
const SHORTEST_SECRET = 4;

/** A path segment that is not a plain word or a version. */
const isKey = (segment: string): boolean => segment.length >= 20 || (segment.length >= 8 && /[\dA-Z]/.test(segment));
const hideKeys = (path: string): string => path.replace(/[^/]+/g, (segment) => (isKey(segment) ? '***' : segment));

/** A URL that is safe to show. Providers put keys in the user, the password, the query, or a path segment. */
export function redact(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.host) return redactMalformed(url);
  const { protocol, username, password, host, pathname, search, hash } = parsed;
  // A password with a bare /, ? or # in it ends the host early, and leaves its @ further on.
  if (pathname.includes('@') || /^[^=]*@/.test(pathname + search + hash)) return redactMalformed(url);
  const credentials = username || password ? '***@' : '';
  const path = protocol.startsWith('postgres') ? pathname : hideKeys(pathname);
  const query = search ? '?***' : '';
  return `${protocol}//${credentials}${host}${path === '/' ? '' : path}${query}`;
}

function redactMalformed(url: string): string {
  const [, scheme = '', rest = ''] = /^([a-z][a-z\d+.-]*:\/\/)?(.*)$/is.exec(url) ?? [];
  // This @ may be in the password or in the query, so neither side of it is safe.
  if (/\?.*=.*@/s.test(rest)) return `${scheme}***`;
  const shown = rest.replace(/^.*@/s, '***@').replace(/\?.*/s, '?***');
  return scheme + (scheme.startsWith('postgres') ? shown : shown.replace(/\/[^?]*/s, hideKeys));
}

/** Takes a URL's credentials out of text from its server, which may quote them: "unknown key 3f9c…". */
export function hideSecretsOf(url: string): (text: string) => string {
  const { username, password, pathname, search } = new URL(url);
  const values = search
    .slice(1)
    .split('&')
    .map((pair) => pair.slice(pair.indexOf('=') + 1));
  const basic = username || password ? Buffer.from(unescape(`${username}:${password}`)).toString('base64') : '';
  const secrets = [username, password, basic, ...pathname.split('/').filter(isKey), ...values]
    .flatMap((secret) => [secret, unescape(secret)])
    .filter(({ length }) => length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((hidden, secret) => hidden.replaceAll(secret, '***'), text);
}
