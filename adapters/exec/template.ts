import { escapeUnit } from '../../lib/runtime/message.js';
import type { TokenName } from './options.js';

export const TOKEN_NAMES: readonly TokenName[] = [
  'localpart',
  'domain',
  'mxid',
  'password',
  'medium',
  'address',
  'type',
  'query',
  'requester',
];

export type Values = Readonly<Partial<Record<TokenName, string>>>;

/** Text that is cut at its tokens once, when the config loads. Values are put between the pieces and never scanned. */
export type Template = readonly Piece[];

export interface Piece {
  /** As it stands in the config. A token stays so in a call that has no value for it, as in ma1sd. */
  readonly text: string;
  readonly token?: TokenName;
}

export function templateParser(spellings: Readonly<Record<TokenName, string>>): (text: string) => Template {
  const names = new Map(TOKEN_NAMES.map((name) => [spellings[name], name]));
  const longestFirst = [...names.keys()].sort((a, b) => b.length - a.length);
  const pattern = new RegExp(`(${longestFirst.map((spelling) => spelling.replace(/[^\w]/g, '\\$&')).join('|')})`);
  return (text) =>
    text
      .split(pattern)
      .flatMap((piece, at) =>
        piece === '' ? [] : { text: piece, token: at % 2 === 1 ? names.get(piece) : undefined },
      );
}

export const tokensIn = (...templates: Template[]): TokenName[] => templates.flat().flatMap(({ token }) => token ?? []);

export const valueOf = ({ token }: Piece, values: Values): string | undefined => token && values[token];

export const fill = (template: Template, values: Values): string =>
  template.map((piece) => valueOf(piece, values) ?? piece.text).join('');

/** A value inside a JSON string is escaped, and one outside becomes a string. */
export function fillJson(template: Template, values: Values): string {
  let json = '';
  let inString = false;
  for (const piece of template) {
    const value = valueOf(piece, values);
    if (value === undefined) {
      for (const [mark] of piece.text.matchAll(/\\.|"/gs)) if (mark === '"') inString = !inString;
      json += piece.text;
    } else {
      json += inString ? toJson(value).slice(1, -1) : toJson(value);
    }
  }
  return json;
}

/** JSON on one line, even for a reader that also breaks lines where Unicode does. */
export const toJson = (value: unknown): string => JSON.stringify(value).replace(/[\u0085\u2028\u2029]/g, escapeUnit);
