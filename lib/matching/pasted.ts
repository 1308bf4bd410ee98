/** An address or an ID as it comes out of a mail program, a link or a signature. */
export interface Pasted {
  /** The address or the Matrix ID alone. */
  readonly term: string;
  /** The name that came with an e-mail address, or empty. */
  readonly name: string;
}

const END = String.raw`[^\s<>()[\]"?#]+`;
const LINKS: readonly (readonly [RegExp, string])[] = [
  [new RegExp(String.raw`(?:matrix\.to/?#/?|/#/user/)(?:@|%40)(${END})`, 'i'), '@'],
  [new RegExp(String.raw`(?:^|[\s<([])matrix:(?://[^/\s]*/)?(?:u|user)/(${END})`, 'i'), '@'],
  [new RegExp(String.raw`(?:^|[\s<([])mailto:\s?(${END})`, 'i'), ''],
];
const ID = /(?:^|[\s<(["'`“‘])(@[^\s:@]+:[\w.-]*\w(?::\d+)?)(?=$|[\s>)\],;."'`”’])/;
const ADDRESS = /(?:^|[\s<(["`“‘:])([^\s<>()[\]"`“”‘,;:@]+@[^\s<>()[\]"`“”’,;:@]+)/;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

const tidy = (text: string): string => text.replace(/^'|['.,;/]+$/g, '');

/** `undefined` for a term that is nothing of the kind, or is an address or an ID already. Of several, the first is taken. */
export function readPasted(raw: string): Pasted | undefined {
  if (!/[@:#]/.test(raw)) return undefined;
  const found = (term: string, { index }: RegExpExecArray): Pasted | undefined =>
    term === raw || term === ''
      ? undefined
      : {
          term,
          name: term.startsWith('@')
            ? ''
            : raw
                .slice(0, index)
                .replace(/["<([]/g, '')
                .trim(),
        };

  for (const [pattern, sigil] of LINKS) {
    const match = pattern.exec(raw);
    if (match)
      return found(sigil + tidy(decoded(sigil ? (match[1] ?? '') : (match[1] ?? '').replace(/[,;].*/, ''))), match);
  }
  const id = ID.exec(raw);
  if (id) return id[1] === raw.replace(/\.$/, '') ? undefined : found(id[1] ?? '', id);
  const address = ADDRESS.exec(raw);
  // Without a dot in its domain it is still being typed, or is the start of an ID such as kim@corp:example.org.
  const isWhole =
    address && /@.+\..*[^.]/.test(tidy(address[1] ?? '')) && raw[address.index + address[0].length] !== ':';
  return isWhole ? found(tidy(address[1] ?? ''), address) : undefined;
}
