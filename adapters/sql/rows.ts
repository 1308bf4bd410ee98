import type { StoreUser, Threepid } from '../../lib/contracts/people.js';
import { typedId } from '../wire/typed-id.js';
import type { Row } from './session.js';
import type { Query } from './settings.js';

/** The ID in a cell, unless it is not what the query's type says. */
export function idIn({ type }: Query, cell: string | null | undefined): string | undefined {
  if (!cell) return undefined;
  return type === undefined ? cell : typedId(type, cell);
}

export interface Draft extends StoreUser {
  displayName?: string;
  avatarUrl?: string;
  threepids?: Threepid[];
  roles?: string[];
  keywords?: string[];
}

/** Gives the way to add a row with these columns to a person. A field without a column stays unknown, rather than empty. */
export function rowReader(columns: readonly string[]): (person: Draft, row: Row) => void {
  const at = (name: string): number => columns.indexOf(name);
  const all = (name: string): number[] => columns.flatMap((column, place) => (column === name ? place : []));
  const [name, avatar, medium, address] = [at('display_name'), at('avatar_url'), at('medium'), at('address')];
  const addresses = ['email', 'msisdn'].flatMap((own) => all(own).map((place) => ({ own, place })));
  const [roles, keywords] = [all('role'), all('keywords')];
  const hasAddresses = addresses.length > 0 || (medium >= 0 && address >= 0);

  function gather(into: string[], places: readonly number[], row: Row): void {
    for (const place of places) {
      const value = row[place];
      if (value && !into.includes(value)) into.push(value);
    }
  }
  function addAddress(into: Threepid[], kind: string | null | undefined, value: string | null | undefined): void {
    if (kind && value && !into.some((other) => other.address === value && other.medium === kind))
      into.push({ medium: kind, address: value });
  }

  return (person, row) => {
    if (name >= 0) person.displayName ??= row[name] ?? undefined;
    if (avatar >= 0) person.avatarUrl ??= row[avatar] ?? undefined;
    if (roles.length > 0) gather((person.roles ??= []), roles, row);
    if (keywords.length > 0) gather((person.keywords ??= []), keywords, row);
    if (!hasAddresses) return;
    const threepids = (person.threepids ??= []);
    for (const { own, place } of addresses) addAddress(threepids, own, row[place]);
    if (address >= 0) addAddress(threepids, row[medium], row[address]);
  };
}
