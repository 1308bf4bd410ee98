/** An address, a number or an ID as it comes out of a mail program, a link or a signature. */
export interface Pasted {
  /** The address or the Matrix ID alone. */
  readonly term: string;
  /** The name that came with an e-mail address, or empty. */
  readonly name: string;
}

const END = String.raw`[^\s<>()[\]"?#|]+`;
const LINKS: readonly (readonly [RegExp, string])[] = [
  [new RegExp(String.raw`(?:matrix\.to/?(?:#|%23)/?|/#/user/)(?:@|%40)(${END})`, 'i'), '@'],
  [new RegExp(String.raw`(?:^|[\s<([])matrix:(?://[^/\s]*/)?(?:u|user)/(${END})`, 'i'), '@'],
  [new RegExp(String.raw`(?:^|[\s<([])mailto:\s?(${END})`, 'i'), ''],
];
/** Brackets, quotation marks and the punctuation between phrases, of any script. An apostrophe may be part of an address. */
const AROUND = String.raw`\s<>\p{Ps}\p{Pe}\p{Pi}"\x60”»›,;:，；：、。！？＜＞،؛؟\p{Bidi_Control}\u200b`;
const ID = new RegExp(String.raw`(?:^|['${AROUND}])(@[^\s:@]+:[\w.-]*\w(?::\d+)?)(?=$|(?!:)[.'’!?${AROUND}])`, 'u');
const ADDRESS = new RegExp(String.raw`(?:^|[${AROUND}])([^@${AROUND}]+@[^@’!?${AROUND}]+)`, 'u');
const LABELLED_NUMBER = /^\s*\p{L}[\p{L}.]*(?::\s|：)\s*([+(\d][\d\s().\p{Pd}/]{5,24})$/u;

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
  if (!/[@:：#]/.test(raw)) return undefined;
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
  const number = LABELLED_NUMBER.exec(raw);
  if (number) return found(number[1]?.trim() ?? '', number);
  const id = ID.exec(raw);
  if (id) return id[1] === raw.replace(/\.$/, '') ? undefined : found(id[1] ?? '', id);
  const address = ADDRESS.exec(raw);
  // Without a dot in its domain it is still being typed, or is the start of an ID such as kim@corp:example.org.
  const isWhole =
    address && /@.+\..*[^.]/.test(tidy(address[1] ?? '')) && raw[address.index + address[0].length] !== ':';
  return isWhole ? found(tidy(address[1] ?? ''), address) : undefined;
}
