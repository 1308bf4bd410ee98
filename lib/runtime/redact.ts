/** Takes a secret out of text that we did not write, in the spellings in which programs tend to echo one. */
export function redact(text: string, secret: string | undefined): string {
  if (!secret) return text;
  const wellFormed = secret.toWellFormed();
  const json = JSON.stringify(secret).slice(1, -1);
  const spellings = new Set([
    secret,
    wellFormed,
    json,
    json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
    secret.replaceAll("'", "'\\''"),
    encodeURIComponent(wellFormed),
    new URLSearchParams({ '': wellFormed }).toString().slice(1),
  ]);
  return [...spellings]
    .sort((a, b) => b.length - a.length)
    .reduce((rest, spelling) => rest.replaceAll(spelling, '***'), text);
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message || error.name : typeof error === 'string' ? error : 'threw no Error';
