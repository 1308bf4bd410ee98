import { expect } from 'chai';
import { compareExports } from '../../scripts/api/exports.js';
import { readSnapshot, releasedCommit } from '../../scripts/api/snapshot.js';

const RELEASED = readSnapshot(releasedCommit());

/** Replaces the first `from` that comes after `after`. */
const edit = (after, from, to) => (text) => {
  const at = text.indexOf(from, text.indexOf(after));
  if (!text.includes(after) || at < 0) throw new Error(`the declarations have no "${from}" after "${after}"`);
  return text.slice(0, at) + to + text.slice(at + from.length);
};
const inType = (name, from, to) => edit(`interface ${name} `, from, to);
const addTo = (name, member) => inType(name, '{', `{ ${member};`);
const inClass = (name, from, to) => edit(`class ${name} `, from, to);
const inRoot = (from, to) => edit('namespace matrix_identity_kit {', from, to);
const inCreateKit = (from, to) => edit('function createKit', from, to);
const apply = (edits, text) => edits.reduce((all, each) => each(all), text);

// Each row: what is done, what the report says of it, and the edits that do it.
// prettier-ignore
const BREAKS = [
  ['a removed function', 'createKit: no longer exported by matrix-identity-kit', inRoot('createKit,', '')],
  ['a removed type', 'Realm: no longer exported by matrix-identity-kit', inRoot('type Realm,', '')],
  ['a removed entry point', 'matrix-identity-kit/sql: the entry point is removed', edit('', "/sql' }", "/db' }")],
  ['a class turned into a type', 'KitError: was a value, and is now only a type', inRoot(' KitError,', ' type KitError,')],
  ['a removed member', 'Kit.fetch: removed', inType('Kit', 'readonly fetch: FetchHandler;', '')],
  ['a removed member of a constant', 'tokens.state: removed', edit('const tokens', 'readonly state: symbol;', '')],
  ['a removed optional member', 'Store.close: removed', inType('Store', 'close?(): Promise<void>;', '')],
  ['a removed nested option', 'KitOptions.server.port: removed', inType('KitOptions', 'readonly port?: number;', '')],
  ['a renamed option inside a dictionary', 'PolicyOptions.policies[string].regexp: removed', inType('PolicyOptions', 'regexp?', 'paths?')],
  ['a removed option of a type that is not exported', 'SqlStoreOptions.maxQueue: removed', inType('PoolOptions', 'readonly maxQueue?: number;', '')],
  ['a removed option inside a union', 'RateLimitOptions.burst: removed', edit('type RateLimitOptions', 'readonly burst?: number;', '')],
  ['a removed parameter', 'fakeHomeserver(options): removed', (text) => text.replace(/(function fakeHomeserver\()[^)]*/, '$1')],
  ['a removed overload', 'LogMethod(message): no longer takes string', inType('LogMethod', '(message: string): void;', '')],

  ['a new required option', 'RestStoreOptions.realm: new, and required', addTo('RestStoreOptions', 'realm: string')],
  ['an option that becomes required', 'SynapseOptions.url: now required', inType('SynapseOptions', 'url?', 'url')],
  ['a new required parameter', 'createKit(more): new, and required', inCreateKit('KitOptions)', 'KitOptions, more: string)')],
  ['a parameter that becomes required', 'ProfileService.get(options): now required', inType('ProfileService', 'options?', 'options')],
  ['a new required type parameter', 'Law: new required type parameter', edit('', 'interface Law {', 'interface Law<T> {'), (text) => text.replaceAll('Law[]', 'Law<1>[]')],
  ['a narrowed option', 'Duration: no longer takes number', edit('type Duration', 'number | ', '')],
  ['a narrowed parameter of a method', 'IndexService.remove(id): no longer takes string', inType('IndexService', 'id: string', 'id: `@${string}`')],
  ['a narrowed constructor', 'ConfigError(problems): no longer takes string', inClass('ConfigError', 'string | ', '')],
  ['a list that must now be mutable', 'AuthOptions.deny: no longer takes readonly string[]', inType('AuthOptions', 'readonly string[]', 'string[]')],

  ['a widened result', 'DirectoryRow.userId: may now be null', inType('DirectoryRow', 'string', 'string | null')],
  ['a result that becomes any', 'ListingReport.listed: may now be any', inType('ListingReport', 'listed: number', 'listed: any')],
  ['a result that may be undefined', 'loadConfig(): may now be undefined', edit('function loadConfig', 'KitOptions', 'KitOptions | undefined')],
  ['a result that becomes a promise', 'createKit(): may now be Promise<Kit>', inCreateKit(': Kit;', ': Promise<Kit>;')],
  ['a newly optional result', 'UserProfile.incomplete: may now be missing', inType('UserProfile', 'incomplete', 'incomplete?')],
  ['a member that can no longer be set', 'FakeRestBackend.people: now readonly', inType('FakeRestBackend', 'people', 'readonly people')],

  ...['Store', 'Homeserver', 'SearchIndex', 'StateStore', 'UserSource', 'AccountSource', 'StoreUser', 'IndexPage', 'Logger', 'KeyvLike'].map(
    (name) => [`a new required member of ${name}`, `${name}.more: new, and required`, addTo(name, 'more(): void')],
  ),
  ['a new field for an index', 'Field: may now be "initials"', edit('type Field', "'id'", "'id' | 'initials'")],
  ['a new test for an index', 'KeyTest.op: may now be "suffix"', edit('type KeyTest', "'equals'", "'equals' | 'suffix'")],
  ['a new kind of search for a store', 'DirectoryProvider.search(query).by: may now be "role"', inType('DirectoryProvider', "'name'", "'name' | 'role'")],
  ['a wider argument for a method that users write', 'StateStore.set(value): may now be Uint8Array<ArrayBufferLike>', inType('StateStore', 'value: string', 'value: string | Uint8Array')],
  ['a wider argument for a callback', 'DirectoryOptions.canSee(requester): may now be undefined', inType('DirectoryOptions', 'requester: string', 'requester: string | undefined')],
  ['an argument that a store may no longer get', 'UserSource.list(context): may now be missing', inType('UserSource', 'context', 'context?')],
  ['a narrower answer from a part that users write', 'StateStore.get(): no longer takes undefined', inType('StateStore', ' | undefined', '')],

  ['a member that becomes private', 'UnavailableError.reason: removed', inClass('UnavailableError', 'readonly reason', 'private reason')],
  ['a member that becomes protected', 'UnavailableError.reason: now protected', inClass('UnavailableError', 'readonly reason', 'protected reason')],
  ['a constructor that becomes private', 'ConfigError: can no longer be constructed', inClass('ConfigError', 'constructor', 'private constructor')],
  ['a class that becomes abstract', 'KitError: can no longer be constructed', edit('', 'class KitError', 'abstract class KitError')],
  ['an error that leaves its base class', 'ConfigError: no longer extends KitError', inClass('ConfigError', 'KitError {', 'Error { readonly code: string;')],
];

// prettier-ignore
const ADDITIONS = [
  ['a new export', 'more: new export of matrix-identity-kit', inRoot('createKit,', 'createKit, createKit as more,')],
  ['a new entry point', 'more: new entry point', (text) => `${text}export { matrix_identity_kit_sql as 'more' };`],
  ['a new option', 'KitOptions.server.more: new member, string | undefined', inType('KitOptions', 'readonly port?', 'more?: string; readonly port?')],
  ['a new optional member of a store', 'Store.more: new member, (() => void) | undefined', addTo('Store', 'more?(): void')],
  ['a new optional member of what a store is sent', 'CallContext.more: new member, string | undefined', addTo('CallContext', 'more?: string')],
  ['a new optional parameter', 'createKit(more): new parameter, string | undefined', inCreateKit('KitOptions)', 'KitOptions, more?: string)')],
  ['a new overload', 'createKit: new overload', inCreateKit(': Kit;', ': Kit; declare function createKit(domain: string): Kit;')],
  ['a wider option', 'SqlStoreOptions.type: also takes "oracle"', inType('SqlStoreOptions', "'mysql'", "'mysql' | 'oracle'")],
  ['a wider option of a base type', 'HttpOptions.maxQueue: also takes string', inType('HttpOptions', 'maxQueue?: number', 'maxQueue?: number | string')],
  ['an option that is no longer required', 'SqlStoreOptions.connection: also takes undefined', inType('SqlStoreOptions', 'connection', 'connection?')],
  ...['Kit', 'DirectoryService', 'DirectoryRow', 'FakeServer'].map(
    (name) => [`a new required member of ${name}, which only the kit makes`, `${name}.more: new member, string`, addTo(name, 'more: string')],
  ),
];

describe('the comparison with the released API', function () {
  this.timeout(60_000);

  it('finds nothing between the release and itself', () => {
    expect(compareExports(RELEASED, RELEASED)).to.deep.equal({ breaks: [], additions: [] });
  });

  for (const [what, said, ...edits] of BREAKS)
    it(`takes ${what} for a break`, () => {
      expect(compareExports(RELEASED, apply(edits, RELEASED)).breaks).to.include(said);
    });

  for (const [what, said, ...edits] of ADDITIONS)
    it(`takes ${what} for an addition`, () => {
      const { breaks, additions } = compareExports(RELEASED, apply(edits, RELEASED));
      expect(breaks).to.deep.equal([]);
      expect(additions).to.include(said);
    });

  it('does not also list a break among the additions', () => {
    expect(compareExports(RELEASED, addTo('Store', 'more(): void')(RELEASED))).to.deep.equal({
      breaks: ['Store.more: new, and required'],
      additions: [],
    });
  });

  it('looks past the private members of a class, at its public ones', () => {
    const before = inClass('UnavailableError', '{', '{ #private; private cache;')(RELEASED);
    expect(compareExports(before, before.replace('private cache', 'private memo'))).to.deep.equal({
      breaks: [],
      additions: [],
    });
    const widened = inClass('UnavailableError', 'store: string', 'store: string | null')(before);
    expect(compareExports(before, widened).breaks).to.deep.equal(['UnavailableError.store: may now be null']);
  });

  it('refuses declarations that do not compile, in which anything would fit', () => {
    expect(() => compareExports(RELEASED, inCreateKit('KitOptions', 'Gone')(RELEASED))).to.throw("find name 'Gone'");
  });
});
