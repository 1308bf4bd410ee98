export const isIdType = (type: string): boolean => /^(?:localpart|uid|mxid)$/i.test(type.trim());

/**
 * An ID as the contracts want it, or `undefined` if the value is not what its type says. A forum user who is named
 * `@admin:example.org` is not the admin.
 */
export function typedId(type: string, value: string): string | undefined {
  if (value === '' || !isIdType(type)) return undefined;
  return value.startsWith('@') === /mxid/i.test(type) ? value : undefined;
}

/** Likewise for ma1sd's messages, in which every type but `localpart` means a Matrix ID. */
export const idInMessage = (type: string, value: string): string | undefined =>
  value.startsWith('@') && type.trim().toLowerCase() !== 'localpart' ? value : typedId(type, value);
