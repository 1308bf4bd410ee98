import * as E from 'fp-ts/lib/Either.js';

export interface Misread {
  readonly line?: number;
  readonly message: string;
}

const startsWith = (bytes: Uint8Array, ...start: number[]): boolean => start.every((byte, at) => bytes[at] === byte);

/** By the byte-order mark or, as YAML prescribes, by where the zero bytes of the first character are. */
function encodingOf(bytes: Uint8Array): string {
  if (startsWith(bytes, 0, 0) || (bytes[2] === 0 && bytes[3] === 0 && (bytes[1] === 0 || bytes[1] === 0xfe)))
    return 'utf-32';
  if (startsWith(bytes, 0xff, 0xfe) || bytes[1] === 0) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff) || bytes[0] === 0) return 'utf-16be';
  return 'utf-8';
}

/** A file's text, with plain line ends. An 8-bit code page cannot be told from another, so it is not guessed. */
export function decodeFile(bytes: Uint8Array): E.Either<Misread, string> {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-32') return E.left({ message: 'the file is in UTF-32. Save it as UTF-8.' });
  const tidy = (text: string): string => text.replace(/^\ufeff+/, '').replace(/\r+\n|\r/g, '\n');
  try {
    return E.right(tidy(new TextDecoder(encoding, { fatal: true }).decode(bytes)));
  } catch {
    const [before = ''] = tidy(new TextDecoder(encoding).decode(bytes)).split('\ufffd');
    const likely = encoding === 'utf-8' ? ', and its encoding (Windows-1252 or another code page) cannot be told' : '';
    return E.left({
      line: before.split('\n').length,
      message: `the file is not valid ${encoding.toUpperCase()}${likely}. Save it as UTF-8.`,
    });
  }
}
