import type { CallContext } from '../../lib/contracts/call.js';
import type { Mapping, Threepid } from '../../lib/contracts/people.js';
import type { IdentityStore } from '../../lib/contracts/store.js';
import { storedThreepid, threepidKey } from '../../lib/matrix/threepid.js';
import { identityFrom } from '../wire/lookups.js';
import { isProxyAddresses } from './entries.js';
import { filledIn, filledWithAny } from './filter-syntax.js';
import { anyOf, contains, equals, type Filter } from './filters.js';
import type { People } from './people.js';
import type { LdapSettings } from './settings.js';

const ADDRESSES_PER_SEARCH = 50;
// Few enough to leave out a country code or trunk prefix from all but the shortest numbers.
const LAST_DIGITS = 7;

export const attributesFor = ({ attribute }: LdapSettings, medium: string): readonly string[] =>
  (Object.hasOwn(attribute.threepid, medium) ? attribute.threepid[medium] : undefined) ?? [];

/** The ways in which an attribute may hold an e-mail address. */
export const asStoredIn = (attribute: string, address: string): string[] =>
  isProxyAddresses(attribute) ? [`smtp:${address}`] : [address, `smtp:${address}`, `mailto:${address}`];

/** Finds whoever may have the address. People write a phone number in any way at all, so only its digits are looked for. */
export const mayHave = (settings: LdapSettings, { medium, address }: Threepid): Filter[] =>
  attributesFor(settings, medium).flatMap((attribute) => {
    if (medium === 'msisdn')
      return contains(attribute, ...Array.from(address.slice(address.length > 9 ? -LAST_DIGITS : -4)));
    return (medium === 'email' ? asStoredIn(attribute, address) : [address]).map((value) => equals(attribute, value));
  });

export function ldapIdentity(settings: LdapSettings, people: People): IdentityStore {
  const { token, medium: templates } = settings.identity;

  /** The administrator's filter alone says whose an address is. */
  const byTemplate = identityFrom({
    async single({ medium, address }, context) {
      const filter = filledIn(templates.get(medium) ?? '', token, address);
      return filter ? (await people.find('identity', filter, context)).map(({ user }) => user.id) : [];
    },
  });

  async function byAttributes(threepids: readonly Threepid[], context: CallContext): Promise<Mapping[]> {
    const mappings: Mapping[] = [];
    for (let from = 0; from < threepids.length; from += ADDRESSES_PER_SEARCH) {
      const some = threepids.slice(from, from + ADDRESSES_PER_SEARCH);
      const asked = new Set(some.map(threepidKey));
      for (const { user } of await people.find(
        'identity',
        anyOf(some.flatMap((each) => mayHave(settings, each))),
        context,
      )) {
        for (const stored of user.threepids ?? []) {
          const threepid = storedThreepid(stored, context.realm?.defaultCountry);
          if (threepid && asked.has(threepidKey(threepid))) mappings.push({ threepid, id: user.id });
        }
      }
    }
    return mappings;
  }

  async function* listed(
    condition: Filter | undefined,
    wanted: (medium: string) => boolean,
    context: CallContext,
  ): AsyncGenerator<Mapping> {
    for await (const { id, threepids = [] } of people.list('identity', condition, context))
      for (const threepid of threepids) if (wanted(threepid.medium)) yield { threepid, id };
  }

  async function* list(context: CallContext): AsyncGenerator<Mapping> {
    yield* listed(undefined, (medium) => !templates.has(medium), context);
    // Such a filter may also narrow down who counts.
    for (const [own, template] of templates) {
      const filter = filledWithAny(template, token);
      if (filter) yield* listed(filter, (medium) => medium === own, context);
    }
  }

  const filterOf = (feature: 'identity' | 'directory'): string | undefined =>
    settings[feature].filter ?? settings.filter;
  return {
    async lookup(threepids, context) {
      const plain = threepids.filter(
        ({ medium }) => !templates.has(medium) && attributesFor(settings, medium).length > 0,
      );
      const templated = threepids.filter(({ medium }) => templates.has(medium));
      return [...(await byAttributes(plain, context)), ...((await byTemplate?.lookup(templated, context)) ?? [])];
    },
    list: settings.lookup ? list : undefined,
    listsUsers: templates.size === 0 && filterOf('identity') === filterOf('directory'),
  };
}
