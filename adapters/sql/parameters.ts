/** What follows the `?` of a connection string. The names are in lower case. */
export type Parameters = ReadonlyMap<string, string>;

/** Not every JDBC driver decodes, so a `%` that begins no escape is meant as it is. */
export function decoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}

export function parseParameters(pairs: readonly string[]): Parameters {
  return new Map(
    pairs.map((pair) => {
      const [key = '', ...value] = pair.split('=');
      return [key.toLowerCase(), decoded(value.join('=')) ?? ''];
    }),
  );
}

/** As in JDBC, a name without a value is true. Anything that is neither true nor false is `undefined`. */
export function flagIn(parameters: Parameters, name: string): boolean | undefined {
  const value = parameters.get(name);
  if (value === undefined) return undefined;
  return /^(?:true|yes|1|)$/i.test(value) ? true : /^(?:false|no|0)$/i.test(value) ? false : undefined;
}
