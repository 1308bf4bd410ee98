/** The value of a DN's first part, such as a group's name. Anything that is no DN stays as it is. */
export function leadingValue(dn: string): string {
  const value = /^[a-z][\w-]*=((?:[^,+\\]|\\.)+)[,+]\s*[a-z][\w-]*=/is.exec(dn)?.[1];
  if (value === undefined) return dn;
  return value.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gis, (_, bytes?: string, character?: string) =>
    bytes === undefined ? (character ?? '') : Buffer.from(bytes.replaceAll('\\', ''), 'hex').toString(),
  );
}

/** `corp.example` for `CN=Kim,DC=corp,DC=example`. */
export function dnsDomainOf(dn: string): string {
  const parts = dn.toLowerCase().match(/(?:[^,\\]|\\.)+/gs) ?? [];
  const labels = parts.map((part) => /^\s*dc=(.+)$/.exec(part)?.[1]);
  return labels.slice(labels.lastIndexOf(undefined) + 1).join('.');
}
