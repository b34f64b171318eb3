/** A URL that is safe to show. Providers put keys in the user, the password, the query, or a long path segment. */
export function redact(url: string): string {
  if (!URL.canParse(url)) return url.replace(/\/\/.*@/s, '//***@').replace(/\?.*/s, '?***');
  const { protocol, username, password, host, pathname, search } = new URL(url);
  if (!host) return url.replace(/^.*@/s, '***@').replace(/\?.*/s, '?***');
  const path = protocol.startsWith('postgres') ? pathname : pathname.replace(/[^/]{20,}/g, '***');
  return `${protocol}//${username || password ? '***@' : ''}${host}${path === '/' ? '' : path}${search ? '?***' : ''}`;
}
