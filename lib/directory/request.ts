import { InvalidInputError } from '../contracts/errors.js';
import type { Caller } from '../contracts/homeserver.js';
import type { Limits } from '../settings/limits.js';

export interface SearchRequest {
  readonly term: string;
  readonly limit?: number;
  readonly requester?: string;
  readonly caller?: Caller;
  readonly signal?: AbortSignal;
}

const isLongerThan = (text: string, characters: number): boolean =>
  text.length > characters && (text.length > 2 * characters || Array.from(text).length > characters);

/** The request with its term tidied and its limit settled, or the error for what is wrong with them. */
export function checked(request: SearchRequest, limits: Limits): SearchRequest & { readonly limit: number } {
  const { term, limit = limits.defaultRows } = request;
  if (typeof term !== 'string') throw new InvalidInputError('The search term must be text.');
  if (isLongerThan(term, limits.termLength)) {
    throw new InvalidInputError(`The search term is longer than ${limits.termLength} characters.`);
  }
  if (!Number.isInteger(limit) || limit < 0)
    throw new InvalidInputError('The limit must be a whole number, 0 or more.');
  const { requester, caller, signal } = request;
  return { term: term.toWellFormed().trim(), limit: Math.min(limit, limits.rows), requester, caller, signal };
}
