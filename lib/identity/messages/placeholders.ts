import type { MailContent } from '../../contracts/messages.js';
import { escapeHtml } from '../../http/html.js';

export type Values = Readonly<Record<string, string | undefined>>;

const MAX_NAME_LENGTH = 100;

/** A name that somebody chose, as one short line that cannot turn the text around it. */
export function tidyName(name: unknown): string {
  if (typeof name !== 'string') return '';
  const line = name
    .slice(0, 10 * MAX_NAME_LENGTH)
    .toWellFormed()
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  const characters = Array.from(line);
  return characters.length > MAX_NAME_LENGTH ? `${characters.slice(0, MAX_NAME_LENGTH - 1).join('')}…` : line;
}

const PLACEHOLDER = /%([A-Z][A-Z_0-9]+?)(_URL_ENCODED)?%/g;

/** In one pass, so that a value is never taken for a placeholder. One that has no value stays as it is. */
export function fill(template: string, values: Values, escape = (value: string): string => value): string {
  let filled = '';
  let from = 0;
  PLACEHOLDER.lastIndex = 0;
  for (let match; (match = PLACEHOLDER.exec(template));) {
    const [whole, name = '', isInUrl] = match;
    const value = values[name];
    // In `%C3%ROOM_ID%`, the second % ends no placeholder, and begins one.
    if (value === undefined) PLACEHOLDER.lastIndex--;
    else {
      filled += template.slice(from, match.index) + escape(isInUrl ? encodeURIComponent(value) : value);
      from = match.index + whole.length;
    }
  }
  return filled + template.slice(from);
}

export const fillMail = ({ subject, text, html, attachments }: MailContent, values: Values): MailContent => ({
  // Mail programs would decode an encoded word, even one that came out of a name.
  subject: fill(subject, values, (value) => value.replaceAll('=?', '= ?')).replace(/\p{Cc}+/gu, ' '),
  text: text && fill(text, values),
  html: html && fill(html, values, escapeHtml),
  attachments,
});
