// The public API of commit 2ebccc4. Made by "npm run api:snapshot". Checksum 1e5cf03daed6cc49.
import type { DependencyContainer } from 'tsyringe';
import type { IncomingHttpHeaders } from 'node:http';
import type { IncomingMessage } from 'node:http';
import type { ServerResponse } from 'node:http';

interface Account extends Profile {
    readonly id?: string;
}

interface AccountSource {
    list(context: CallContext): AsyncIterable<HomeserverAccount>;
    get(userId: string, context: CallContext): Promise<HomeserverAccount | undefined>;
    count?(context: CallContext): Promise<number | undefined>;
}

interface AuthOptions {
    readonly deny?: readonly string[];
    readonly rewrite?: {
        readonly user?: {
            readonly rules?: readonly {
                readonly regex: string;
                readonly medium: string;
            }[];
        };
    };
}

interface AuthProvider {
    authenticate(credentials: {
        readonly user: MatrixUser;
        readonly password: string;
    }, context: CallContext): Promise<Account | undefined>;
}

interface AuthService {
    authenticate(credentials: Credentials, options?: CallOptions): Promise<AuthenticatedUser | undefined>;
}

interface AuthenticatedUser extends Profile {
    readonly userId: string;
}

type Behaviour = 'ok' | 'fail' | 'hang' | 'rate-limit' | 'rubbish' | 'drop' | {
    readonly delay: number;
};

interface CallContext {
    readonly signal: AbortSignal;
    readonly logger: Logger;
    readonly requester?: string;
    readonly realm?: Realm;
}

interface CallOptions {
    readonly requester?: string;
    readonly accessToken?: string;
    readonly signal?: AbortSignal;
}

interface Caller {
    readonly accessToken: string;
    readonly asUser?: string;
    readonly host?: string;
    readonly forwardedFor?: string;
}

type Condition = KeyTest | {
    readonly op: 'all' | 'any';
    readonly of: readonly Condition[];
};

declare class ConfigError extends KitError {
    readonly problems: readonly string[];
    constructor(problems: string | readonly string[]);
}

type Credentials = {
    readonly user: string;
    readonly password: string;
} | {
    readonly threepid: Threepid;
    readonly password: string;
};

interface DirectoryOptions {
    readonly exclude?: {
        readonly homeserver?: boolean;
        readonly threepid?: boolean;
    };
    readonly hide?: readonly string[];
    readonly visibility?: 'all' | 'shared-role';
    readonly canSee?: (requester: string, user: Person) => boolean | Promise<boolean>;
    readonly preferLocal?: boolean;
    readonly timeout?: Duration;
    readonly rateLimit?: RateLimitOptions;
}

interface DirectoryProvider {
    search(query: {
        readonly by: 'name' | 'threepid';
        readonly term: string;
        readonly limit: number;
    }, context: CallContext): Promise<{
        readonly users: readonly StoreUser[];
        readonly limited: boolean;
    }>;
}

interface DirectoryRow {
    readonly userId: string;
    readonly displayName?: string;
    readonly avatarUrl?: string;
}

interface DirectoryService {
    search(query: {
        readonly term: string;
        readonly limit?: number;
    }, options?: CallOptions): Promise<{
        readonly results: DirectoryRow[];
        readonly limited: boolean;
    }>;
}

type Duration = number | string;

interface ExecDefaults {
    readonly token?: Readonly<Partial<Record<TokenName, string>>>;
    readonly env?: Readonly<Record<string, string>>;
    readonly inheritEnv?: boolean;
    readonly timeout?: Duration;
    readonly maxOutputBytes?: number;
}

interface ExecFeature extends ExecDefaults {
    readonly enabled?: boolean;
}

type ExecFormat = 'json' | 'plain' | 'multilines';

interface ExecStoreOptions extends StoreOptions, ExecDefaults {
    readonly auth?: ExecFeature & ExecutableOptions;
    readonly directory?: ExecFeature & {
        readonly search?: {
            readonly byName?: ExecutableOptions;
            readonly byThreepid?: ExecutableOptions;
        };
    };
    readonly identity?: ExecFeature & {
        readonly lookup?: {
            readonly single?: ExecutableOptions;
            readonly bulk?: ExecutableOptions;
        };
        readonly hashEnabled?: boolean;
        readonly hashLookup?: boolean;
    };
    readonly profile?: ExecFeature & {
        readonly displayName?: ExecutableOptions;
        readonly threePid?: ExecutableOptions;
        readonly role?: ExecutableOptions;
    };
    readonly list?: ExecutableOptions;
    readonly concurrency?: number;
    readonly maxQueue?: number;
    readonly launchers?: number;
}

interface ExecutableOptions extends ExecDefaults {
    readonly command?: string;
    readonly args?: readonly string[];
    readonly input?: ExecFormat | {
        readonly type?: ExecFormat;
        readonly template?: string;
    };
    readonly output?: ExecFormat | {
        readonly type?: ExecFormat;
        readonly template?: string;
    };
    readonly exit?: {
        readonly success?: readonly number[];
        readonly failure?: readonly number[];
    };
    readonly allowLeadingDash?: boolean;
    readonly persistent?: boolean;
    readonly concurrency?: number;
}

interface FakeAccount {
    readonly userId: string;
    readonly displayName?: string;
    readonly avatarUrl?: string;
    readonly isGuest?: boolean;
}

interface FakeHomeserver extends FakeServer {
    signIn(account: FakeAccount | string): string;
    openIdFor(userId: string): string;
    signOut(accessToken: string): void;
}

interface FakeRestBackend extends FakeServer {
    people: MemoryIdentity[];
}

interface FakeServer {
    readonly url: string;
    readonly calls: RecordedCall[];
    behave(behaviour: Behaviour, pathPart?: string): void;
    close(): Promise<void>;
}

type FetchHandler = (request: Request, connection?: {
    readonly remoteAddress?: string;
}) => Promise<Response>;

type Field = 'id' | 'address' | 'name' | 'plainName' | 'word' | 'plainWord' | 'joined' | 'spelling' | 'sound' | 'run' | 'plainRun' | 'tag';

interface Finding {
    readonly problem: string;
    readonly mend?: string;
    readonly warning?: boolean;
}

interface HashingOptions {
    readonly algorithms?: readonly ('sha256' | 'none')[];
    readonly pepperLength?: number;
    readonly rotationPolicy?: 'per_requests' | 'per_seconds';
    readonly requests?: number;
    readonly delay?: Duration;
}

interface Homeserver {
    whoami(caller: Caller, context: CallContext): Promise<{
        readonly userId: string;
        readonly isGuest: boolean;
    } | {
        readonly refusal: Refusal;
    }>;
    remembered?(caller: Caller): {
        readonly userId: string;
        readonly isGuest: boolean;
    } | undefined;
    searchUsers(query: {
        readonly term: string;
        readonly limit: number;
    }, caller: Caller, context: CallContext): Promise<{
        readonly users: readonly StoreUser[];
        readonly limited: boolean;
    } | {
        readonly refusal: Refusal;
    }>;
    profileRequest(request: ProfileRequest, caller: Partial<Caller>, context: CallContext): Promise<{
        readonly status: number;
        readonly body: string;
        readonly headers?: Readonly<Record<string, string>>;
    }>;
    verifyOpenId(claim: {
        readonly token: string;
        readonly serverName: string;
    }, context: CallContext): Promise<{
        readonly userId: string;
    } | 'refused' | 'unknown-server'>;
    readonly accounts?: AccountSource;
    readonly timeout?: number;
    check?(context: CallContext): Promise<readonly Finding[]>;
    close?(): Promise<void>;
}

interface HomeserverAccount extends StoreUser {
    readonly inactive?: boolean;
}

interface HttpOptions {
    readonly timeout?: Duration;
    readonly maxResponseBytes?: number;
    readonly maxConnections?: number;
    readonly maxQueue?: number;
    readonly headers?: Readonly<Record<string, string>>;
    readonly tls?: TlsOptions;
}

interface IdentityOptions {
    readonly v1?: boolean;
    readonly v2?: boolean;
    readonly name?: string;
    readonly tokenLifetime?: Duration;
    readonly rateLimit?: RateLimitOptions;
}

interface IdentityService {
    lookup(threepids: readonly Threepid[], options?: CallOptions): Promise<{
        readonly threepid: Threepid;
        readonly userId: string;
    }[]>;
}

interface IdentityStore {
    lookup(threepids: readonly Threepid[], context: CallContext): Promise<readonly Mapping[]>;
    list?(context: CallContext): AsyncIterable<Mapping>;
    readonly listsUsers?: boolean;
}

interface IndexDocument {
    readonly keys: Keys;
    readonly tier: number;
    readonly displayName?: string;
    readonly avatarUrl?: string;
}

interface IndexEntry extends Person {
    readonly asOf: number;
    readonly status?: 'removed' | 'inactive';
}

interface IndexOptions {
    readonly enabled?: boolean;
    readonly refresh?: Duration;
    readonly maxUsers?: number;
    readonly engine?: 'embedded' | SearchIndex;
}

interface IndexPage {
    readonly hits: readonly {
        readonly record: IndexRecord;
        readonly level: number;
    }[];
    readonly next?: (context: CallContext) => Promise<IndexPage>;
}

interface IndexQuery {
    readonly levels: readonly Condition[];
    readonly anyLevel: Condition;
    readonly only?: Condition;
    readonly unless?: Condition;
    readonly pageSize: number;
}

type IndexRecord = readonly IndexEntry[];

interface IndexService {
    refresh(): Promise<ListingReport[]>;
    upsert(storeName: string, user: StoreUser): Promise<void>;
    remove(storeName: string, id: string): Promise<void>;
}

interface InternalOptions {
    readonly secret?: string;
    readonly allowFrom?: readonly string[];
}

declare class InvalidInputError extends KitError {
    constructor(message: string);
}

type KeyTest = {
    readonly op: 'equals' | 'prefix' | 'contains';
    readonly field: Field;
    readonly text: string;
} | {
    readonly op: 'near';
    readonly text: string;
};

type Keys = Readonly<Record<Field, readonly string[]>>;

interface KeyvLike {
    get(key: string): Promise<unknown>;
    set(key: string, value: string, ttl?: number): Promise<unknown>;
    delete(key: string): Promise<unknown>;
    on(event: 'error', listener: (error: unknown) => void): unknown;
    disconnect?(): Promise<unknown>;
}

interface Kit {
    readonly auth: AuthService;
    readonly directory: DirectoryService;
    readonly identity: IdentityService;
    readonly profile: ProfileService;
    readonly index: IndexService;
    readonly middleware: Middleware;
    readonly fetch: FetchHandler;
    readonly start: () => Promise<void>;
    readonly close: () => Promise<void>;
}

declare class KitError extends Error {
    readonly code: string;
    constructor(code: string, message: string);
}

interface KitOptions {
    readonly domain: string;
    readonly defaultCountry?: string;
    readonly stores?: readonly Store[];
    readonly homeserver?: Homeserver;
    readonly logger?: Logger;
    readonly container?: DependencyContainer;
    readonly auth?: AuthOptions;
    readonly directory?: DirectoryOptions;
    readonly index?: IndexOptions;
    readonly identity?: IdentityOptions;
    readonly hashing?: HashingOptions;
    readonly policy?: PolicyOptions;
    readonly state?: StateStore;
    readonly limits?: LimitOptions;
    readonly server?: {
        readonly hostname?: string;
        readonly port?: number;
        readonly publicUrl?: string;
        readonly internal?: InternalOptions;
    };
    readonly warnings?: readonly string[];
}

interface Law {
    readonly name: string;
    readonly why: string;
    readonly run: () => Promise<void>;
}

interface LdapStoreOptions extends StoreOptions, PoolOptions {
    readonly connection: TlsOptions & {
        readonly host: string | readonly string[];
        readonly port?: number;
        readonly tls?: boolean;
        readonly startTls?: boolean;
        readonly bindDn?: string;
        readonly bindPassword?: string;
        readonly baseDn?: string;
        readonly baseDNs?: readonly string[];
    };
    readonly filter?: string;
    readonly lookup?: boolean;
    readonly activeDirectory?: boolean;
    readonly defaultDomain?: string;
    readonly attribute?: {
        readonly uid?: {
            readonly type?: 'uid' | 'mxid';
            readonly value?: string;
        };
        readonly name?: string;
        readonly threepid?: Readonly<Record<string, readonly string[]>>;
        readonly role?: {
            readonly type?: 'name' | 'dn';
            readonly value?: string;
        };
    };
    readonly auth?: {
        readonly enabled?: boolean;
        readonly filter?: string;
    };
    readonly directory?: {
        readonly enabled?: boolean;
        readonly filter?: string;
        readonly attribute?: {
            readonly other?: readonly string[];
        };
    };
    readonly identity?: {
        readonly enabled?: boolean;
        readonly filter?: string;
        readonly token?: string;
        readonly medium?: Readonly<Record<string, string>>;
    };
    readonly profile?: {
        readonly enabled?: boolean;
        readonly filter?: string;
    };
    readonly pageSize?: number;
}

interface LimitOptions {
    readonly bodyBytes?: number;
    readonly lookupBodyBytes?: number;
    readonly bodyTimeout?: Duration;
    readonly termLength?: number;
    readonly termWords?: number;
    readonly defaultRows?: number;
    readonly rows?: number;
    readonly lookupAddresses?: number;
    readonly storeTimeout?: Duration;
}

interface Listing {
    readonly source: string;
    readonly asOf: number;
    readonly batches: AsyncIterable<readonly IndexEntry[]>;
    has(userId: string): boolean;
}

interface ListingChanges {
    readonly changed: number;
    readonly removed: number;
}

interface ListingReport {
    readonly store: string;
    readonly listed: number;
    readonly skipped: number;
    readonly changed: number;
    readonly removed: number;
}

interface LogEntry {
    readonly level: keyof Logger;
    readonly message: string;
    readonly fields: object;
}

interface LogMethod {
    (fields: object, message?: string): void;
    (message: string): void;
}

interface Logger {
    readonly debug: LogMethod;
    readonly info: LogMethod;
    readonly warn: LogMethod;
    readonly error: LogMethod;
}

interface Mapping {
    readonly threepid: Threepid;
    readonly id: string;
}

interface MatrixUser {
    readonly userId: string;
    readonly localpart: string;
    readonly domain: string;
    readonly username: string;
}

interface MemoryIdentity extends Profile {
    readonly username: string;
    readonly password?: string;
    readonly keywords?: readonly string[];
}

interface MemoryStoreOptions extends StoreOptions {
    readonly identities?: readonly MemoryIdentity[];
    readonly hashEnabled?: boolean;
}

type Middleware = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

interface OpenSearchOptions extends HttpOptions {
    readonly url: string | readonly string[];
    readonly name?: string;
    readonly username?: string;
    readonly password?: string;
    readonly apiKey?: string;
    readonly shards?: number;
    readonly replicas?: number;
}

interface Person extends Profile {
    readonly userId: string;
    readonly source: string;
    readonly keywords?: readonly string[];
}

interface PolicyOptions {
    readonly policies?: Readonly<Record<string, {
        readonly version: string;
        readonly terms: Readonly<Record<string, {
            readonly name: string;
            readonly url: string;
        }>>;
        readonly regexp?: readonly string[];
    }>>;
}

interface PoolOptions {
    readonly timeout?: Duration;
    readonly maxResponseBytes?: number;
    readonly maxConnections?: number;
    readonly maxQueue?: number;
}

interface Profile {
    readonly displayName?: string;
    readonly avatarUrl?: string;
    readonly threepids?: readonly Threepid[];
    readonly roles?: readonly string[];
}

interface ProfileProvider {
    getProfile(user: MatrixUser, fields: readonly (keyof Profile)[], context: CallContext): Promise<Profile | undefined>;
}

interface ProfileRequest {
    readonly method: string;
    readonly userId: string;
    readonly key?: string;
    readonly query: string;
    readonly body?: Uint8Array;
}

interface ProfileService {
    get(userId: string, options?: CallOptions): Promise<UserProfile | undefined>;
}

type RateLimitOptions = false | {
    readonly perSecond?: number;
    readonly burst?: number;
};

interface Realm {
    readonly domain: string;
    readonly defaultCountry?: string;
}

interface RecordedCall {
    readonly method: string;
    readonly path: string;
    readonly query: Readonly<Record<string, string>>;
    readonly headers: IncomingHttpHeaders;
    readonly body: unknown;
}

interface RecordingLogger extends Logger {
    readonly entries: LogEntry[];
    text(level?: keyof Logger): string;
}

interface Refusal {
    readonly status: number;
    readonly body: {
        readonly errcode: string;
        readonly [field: string]: unknown;
    };
}

interface RestStoreOptions extends StoreOptions, HttpOptions {
    readonly host?: string;
    readonly prefix?: string;
    readonly endpoints?: {
        readonly auth?: string;
        readonly directory?: string;
        readonly list?: string;
        readonly identity?: {
            readonly single?: string;
            readonly bulk?: string;
        };
        readonly profile?: {
            readonly displayName?: string;
            readonly threepids?: string;
            readonly roles?: string;
        };
    };
}

interface SearchIndex {
    open(describe: (record: IndexRecord) => IndexDocument): void;
    listings(context: CallContext): Promise<ReadonlyMap<string, number>>;
    replace(listing: Listing, context: CallContext): Promise<ListingChanges>;
    put(entry: IndexEntry, context: CallContext): Promise<void>;
    get(userIds: readonly string[], context: CallContext): Promise<readonly IndexRecord[]>;
    search(query: IndexQuery, context: CallContext): Promise<IndexPage>;
    rebuild?(fill: (target: Pick<SearchIndex, 'replace'>) => Promise<void>, full: boolean, context: CallContext): Promise<boolean>;
    close?(): Promise<void>;
}

type SqlIdType = 'localpart' | 'uid' | 'mxid';

interface SqlStoreOptions extends StoreOptions, PoolOptions {
    readonly type: 'postgresql' | 'mysql' | 'mariadb' | 'sqlite';
    readonly connection: string;
    readonly password?: string;
    readonly tls?: TlsOptions;
    readonly auth?: {
        readonly enabled?: boolean;
        readonly type?: SqlIdType;
        readonly query?: string;
    };
    readonly list?: {
        readonly type?: SqlIdType;
        readonly query?: string;
    };
    readonly directory?: {
        readonly enabled?: boolean;
        readonly query?: Partial<Record<'name' | 'threepid', {
            readonly type?: SqlIdType;
            readonly value: string;
        }>>;
    };
    readonly identity?: {
        readonly enabled?: boolean;
        readonly type?: SqlIdType;
        readonly query?: string;
        readonly medium?: Readonly<Record<string, string>>;
    };
    readonly lookup?: {
        readonly type?: SqlIdType;
        readonly query?: string;
    };
    readonly profile?: {
        readonly enabled?: boolean;
        readonly type?: SqlIdType;
        readonly displayName?: {
            readonly query?: string;
        };
        readonly threepid?: {
            readonly query?: string;
        };
        readonly role?: {
            readonly type?: SqlIdType;
            readonly query?: string;
        };
    };
}

interface StateStore {
    get(key: string): Promise<string | undefined>;
    set(key: string, value: string, lifetime?: number): Promise<void>;
    delete(key: string): Promise<void>;
    close?(): Promise<void>;
}

interface Store {
    readonly name: string;
    readonly auth?: AuthProvider;
    readonly directory?: DirectoryProvider;
    readonly identity?: IdentityStore;
    readonly profile?: ProfileProvider;
    readonly users?: UserSource;
    readonly verbatimIds?: boolean;
    readonly timeout?: number;
    start?(context: CallContext): Promise<void>;
    check?(context: CallContext & {
        readonly thorough?: boolean;
    }): Promise<readonly Finding[]>;
    close?(): Promise<void>;
}

interface StoreOptions {
    readonly name?: string;
    readonly enabled?: boolean;
    readonly index?: boolean;
}

interface StoreSubject {
    create(): Store | Promise<Store>;
    createBroken?(): Store | Promise<Store>;
    readonly capabilities?: readonly ('auth' | 'directory' | 'identity' | 'profile' | 'users')[];
    readonly people?: readonly MemoryIdentity[];
    readonly domain?: string;
    readonly defaultCountry?: string;
}

interface StoreUser extends Profile {
    readonly id: string;
    readonly keywords?: readonly string[];
}

interface SynapseOptions extends HttpOptions {
    readonly url?: string;
    readonly hosts?: Readonly<Record<string, string>>;
    readonly federation?: Readonly<Record<string, string>>;
    readonly tokenCache?: Duration;
    readonly indexUsers?: boolean;
    readonly adminToken?: string;
}

interface TestKit extends Kit {
    readonly url: string;
    readonly homeserver: FakeHomeserver;
    readonly log: RecordingLogger;
}

interface Threepid {
    readonly medium: string;
    readonly address: string;
}

interface TlsOptions {
    readonly ca?: string;
    readonly cert?: string;
    readonly key?: string;
    readonly passphrase?: string;
}

type TokenName = 'localpart' | 'domain' | 'mxid' | 'password' | 'medium' | 'address' | 'type' | 'query' | 'requester';

declare class TokenRefusedError extends KitError {
    readonly refusal: Refusal;
    constructor(refusal: Refusal);
}

declare class UnavailableError extends KitError {
    readonly store: string;
    readonly reason: string;
    constructor(store: string, reason: string);
}

interface UserProfile extends Profile {
    readonly userId: string;
    readonly incomplete: boolean;
}

interface UserSource {
    list(context: CallContext): AsyncIterable<StoreUser>;
}

declare const cast: readonly MemoryIdentity[];

declare function createKit(options: KitOptions): Kit;

declare function execStore(options: ExecStoreOptions): Store;

declare function fakeHomeserver(options?: {
    readonly accounts?: readonly FakeAccount[];
}): Promise<FakeHomeserver>;

declare function fakeRestBackend(options?: {
    readonly people?: readonly MemoryIdentity[];
    readonly prefix?: string;
}): Promise<FakeRestBackend>;

declare function fileState(options: {
    readonly path: string;
}): StateStore;

declare function generatePeople(count: number, options?: {
    readonly seed?: number;
}): MemoryIdentity[];

declare function keyvState(keyv: KeyvLike): StateStore;

declare function ldapStore(options: LdapStoreOptions): Store;

declare function loadConfig(path: string): Promise<KitOptions>;

declare function memoryStore(options: MemoryStoreOptions): Store;

declare function openSearchIndex(options: OpenSearchOptions): SearchIndex;

declare function recordingLogger(): RecordingLogger;

declare function restStore(options: RestStoreOptions): Store;

declare function searchIndexLaws(subject: {
    create(): SearchIndex | Promise<SearchIndex>;
    readonly rounds?: number;
    readonly seed?: number;
}): Law[];

declare function sqlStore(options: SqlStoreOptions): Store;

declare function storeLaws(subject: StoreSubject): Law[];

declare function synapse(options: SynapseOptions): Homeserver;

declare function synapseSqlStore(options: SqlStoreOptions): Store;

declare function testKit(options?: Partial<Omit<KitOptions, 'homeserver' | 'logger'>> & {
    readonly people?: readonly MemoryIdentity[];
}): Promise<TestKit>;

declare const tokens: {
    readonly store: symbol;
    readonly homeserver: symbol;
    readonly searchIndex: symbol;
    readonly state: symbol;
    readonly logger: symbol;
    readonly auth: symbol;
    readonly directory: symbol;
    readonly identity: symbol;
    readonly profile: symbol;
};

declare namespace matrix_identity_kit {
    export {
        type Account,
        type AccountSource,
        type AuthOptions,
        type AuthProvider,
        type AuthService,
        type AuthenticatedUser,
        type CallContext,
        type CallOptions,
        type Caller,
        type Condition,
        ConfigError,
        type Credentials,
        type DirectoryOptions,
        type DirectoryProvider,
        type DirectoryRow,
        type DirectoryService,
        type Duration,
        type FetchHandler,
        type Field,
        type Finding,
        type HashingOptions,
        type Homeserver,
        type HomeserverAccount,
        type IdentityOptions,
        type IdentityService,
        type IdentityStore,
        type IndexDocument,
        type IndexEntry,
        type IndexOptions,
        type IndexPage,
        type IndexQuery,
        type IndexRecord,
        type IndexService,
        type InternalOptions,
        InvalidInputError,
        type KeyTest,
        type Keys,
        type Kit,
        KitError,
        type KitOptions,
        type LimitOptions,
        type Listing,
        type ListingChanges,
        type ListingReport,
        type LogMethod,
        type Logger,
        type Mapping,
        type MatrixUser,
        type Middleware,
        type Person,
        type PolicyOptions,
        type Profile,
        type ProfileProvider,
        type ProfileRequest,
        type ProfileService,
        type RateLimitOptions,
        type Realm,
        type Refusal,
        type SearchIndex,
        type StateStore,
        type Store,
        type StoreUser,
        type Threepid,
        TokenRefusedError,
        UnavailableError,
        type UserProfile,
        type UserSource,
        createKit,
        tokens,
    };
}
export { matrix_identity_kit as 'matrix-identity-kit' };

declare namespace matrix_identity_kit_rest {
    export {
        type HttpOptions,
        type RestStoreOptions,
        type StoreOptions,
        type TlsOptions,
        restStore,
    };
}
export { matrix_identity_kit_rest as 'matrix-identity-kit/rest' };

declare namespace matrix_identity_kit_exec {
    export {
        type ExecDefaults,
        type ExecFeature,
        type ExecFormat,
        type ExecStoreOptions,
        type ExecutableOptions,
        type TokenName,
        execStore,
    };
}
export { matrix_identity_kit_exec as 'matrix-identity-kit/exec' };

declare namespace matrix_identity_kit_memory {
    export {
        type MemoryIdentity,
        type MemoryStoreOptions,
        memoryStore,
    };
}
export { matrix_identity_kit_memory as 'matrix-identity-kit/memory' };

declare namespace matrix_identity_kit_ldap {
    export {
        type LdapStoreOptions,
        ldapStore,
    };
}
export { matrix_identity_kit_ldap as 'matrix-identity-kit/ldap' };

declare namespace matrix_identity_kit_sql {
    export {
        type SqlIdType,
        type SqlStoreOptions,
        sqlStore,
        synapseSqlStore,
    };
}
export { matrix_identity_kit_sql as 'matrix-identity-kit/sql' };

declare namespace matrix_identity_kit_synapse {
    export {
        type SynapseOptions,
        synapse,
    };
}
export { matrix_identity_kit_synapse as 'matrix-identity-kit/synapse' };

declare namespace matrix_identity_kit_opensearch {
    export {
        type OpenSearchOptions,
        openSearchIndex,
    };
}
export { matrix_identity_kit_opensearch as 'matrix-identity-kit/opensearch' };

declare namespace matrix_identity_kit_state {
    export {
        type KeyvLike,
        fileState,
        keyvState,
    };
}
export { matrix_identity_kit_state as 'matrix-identity-kit/state' };

declare namespace matrix_identity_kit_config {
    export {
        loadConfig,
    };
}
export { matrix_identity_kit_config as 'matrix-identity-kit/config' };

declare namespace matrix_identity_kit_testing {
    export {
        type Behaviour,
        type FakeAccount,
        type FakeHomeserver,
        type FakeRestBackend,
        type FakeServer,
        type Law,
        type LogEntry,
        type RecordedCall,
        type RecordingLogger,
        type StoreSubject,
        type TestKit,
        cast,
        fakeHomeserver,
        fakeRestBackend,
        generatePeople,
        recordingLogger,
        searchIndexLaws,
        storeLaws,
        testKit,
    };
}
export { matrix_identity_kit_testing as 'matrix-identity-kit/testing' };

declare namespace matrix_identity_kit_package_json {
    export {
    };
}
export { matrix_identity_kit_package_json as 'matrix-identity-kit/package.json' };
