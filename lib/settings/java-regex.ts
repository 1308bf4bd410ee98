import { textual } from './values.js';

const POSIX_CLASSES: Readonly<Record<string, string>> = {
  Lower: 'a-z',
  Upper: 'A-Z',
  Alpha: 'A-Za-z',
  Digit: '0-9',
  Alnum: 'A-Za-z0-9',
  XDigit: '0-9A-Fa-f',
  Punct: '!-/:-@\\[-`{-~',
  Graph: '!-~',
  Print: ' -~',
  Space: '\\s',
};

const PIECE = /\\Q(.*?)(?:\\E|$)|\\p\{(\w+)\}|\\[dsw]-|\\.|&&|./gsu;

const literal = (text: string): string =>
  Array.from(text, (mark) => `\\u{${(mark.codePointAt(0) ?? 0).toString(16)}}`).join('');

/**
 * A pattern from an ma1sd config, which is Java's, as one that must match in full. `undefined` if it uses something
 * that has no counterpart here: the `u` flag refuses an escape that it does not know, rather than misread it.
 */
export function wholeMatch(pattern: string): RegExp | undefined {
  const [, flags = '', body = ''] = /^(?:\(\?([is]+)\))?(.*)$/s.exec(pattern) ?? [];
  let inClass = false;
  const source = body.replace(PIECE, (piece, quoted: string | undefined, name: string | undefined) => {
    if (quoted !== undefined) return literal(quoted);
    const posix = name && Object.hasOwn(POSIX_CLASSES, name) && POSIX_CLASSES[name];
    if (posix) return inClass ? posix : `[${posix}]`;
    if (/^\\[^A-Za-z0-9]$/u.test(piece)) return literal(piece.slice(1));
    if (inClass && /^\\.-$/.test(piece)) return piece.slice(0, 2) + literal('-');
    // Java would intersect two classes here.
    if (inClass && piece === '&&') return '\\&';
    if (piece === '[' || piece === ']') inClass = piece === '[';
    return piece;
  });
  try {
    return new RegExp(`^(?:${new RegExp(source, 'u').source})$`, `u${flags}`);
  } catch {
    return undefined;
  }
}

export const javaRegex = textual(
  'a regular expression, without possessive quantifiers or class intersections',
  (source) => wholeMatch(source) && source,
);
