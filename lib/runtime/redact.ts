const MAX_SECRET_LENGTH = 512;
// Escaping adds backslashes and doubles them, so any number may stand between two characters.
const BETWEEN = String.raw`(?:\\|%5c)*`;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': 'n', '\r': 'r', '\t': 't', ' ': '\\+', "'": "'\\\\''" };

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

/** A character as itself, or as JSON, Python, a shell or a URL writes it, less the leading backslash. */
function spellingsOf(character: string): string {
  if (/[a-z0-9]/i.test(character)) return character;
  const units = character.split('').map((unit) => `u${hex(unit.charCodeAt(0), 4)}`);
  const bytes = [...Buffer.from(character)];
  const escapes = [
    units,
    bytes.map((byte) => `x${hex(byte, 2)}`),
    bytes.map((byte) => byte.toString(8).padStart(3, '0')),
  ];
  const spellings = [
    SHORT_ESCAPES[character] ?? [],
    bytes.map((byte) => `%${hex(byte, 2)}`).join(''),
    units.map((unit) => `\\${unit}`).join(''),
    escapes.map((pieces) => pieces.join(String.raw`\\+`)),
  ];
  return `(?:${spellings.flat().join('|')})`;
}

/** Takes a secret out of text that we did not write, in the spellings in which programs tend to echo one. */
export function redact(text: string, secret: string | undefined): string {
  if (!secret || text === '') return text;
  if (secret.length > MAX_SECRET_LENGTH) return '(left out, as it could hold a secret)';
  const pattern = Array.from(secret.replaceAll('\\', ''), spellingsOf).join(BETWEEN);
  const plain = text.replaceAll(secret, '***');
  return pattern === '' ? plain : plain.replace(new RegExp(pattern, 'gi'), '***');
}

const MIN_PERSONAL_LENGTH = 3;
const SHORT_SECRET = 6;

/** For text that is most likely ours. A very short secret goes only where it stands by itself, lest `e` spoil every word. */
export function redactOwn(text: string, secret: string | undefined): string {
  if (secret === undefined || secret.length > MAX_SECRET_LENGTH) return secret ? text.replaceAll(secret, '***') : text;
  return secret.length < SHORT_SECRET ? withoutPersonal(text, [secret]) : redact(text, secret);
}

/** Takes search terms and addresses out, where they stand by themselves: one may well be a part of our own words. */
export function withoutPersonal(text: string, values: readonly string[] = []): string {
  const lowered = text.toLowerCase();
  const found = values
    .flatMap((value) => [
      value,
      encodeURIComponent(value.toWellFormed()),
      new URLSearchParams({ _: value }).toString().slice(2),
    ])
    .filter((value) => value.length >= MIN_PERSONAL_LENGTH && lowered.includes(value.toLowerCase()));
  if (found.length === 0) return text;
  const any = found.map((value) => value.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')).join('|');
  return text.replace(new RegExp(String.raw`(?<![\p{L}\p{N}.])(?:${any})(?!\.?[\p{L}\p{N}])`, 'giu'), '…');
}
