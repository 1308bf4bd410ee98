/** A Matrix user ID, taken apart. */
export interface MatrixUser {
  readonly userId: string;
  readonly localpart: string;
  readonly domain: string;
  /** The localpart with its escapes undone: the name that a store knows. */
  readonly username: string;
}

/** A third-party ID: an `email` address, an `msisdn` (phone number), or an address in a medium of your own. */
export interface Threepid {
  readonly medium: string;
  readonly address: string;
}

/** Whose address this is. */
export interface Mapping {
  readonly threepid: Threepid;
  /** A Matrix ID if it starts with `@`, else a user name. */
  readonly id: string;
}

/** What is known about a person. */
export interface Profile {
  readonly displayName?: string;
  /** Only an `mxc://` URL is used. */
  readonly avatarUrl?: string;
  readonly threepids?: readonly Threepid[];
  readonly roles?: readonly string[];
}

/** A person who can be searched for. */
export interface StoreUser extends Profile {
  /** A Matrix ID if it starts with `@`, else a user name. */
  readonly id: string;
  /** More words to be found by, such as a department. Never shown. */
  readonly keywords?: readonly string[];
}

/** The account that a password opened. */
export interface Account extends Profile {
  /** A Matrix ID if it starts with `@`, else a user name. Left out, it is the user who was asked about. */
  readonly id?: string;
}

/** What one source says about one person, with the ID and the addresses in their canonical form. */
export interface Person extends Profile {
  readonly userId: string;
  /** The name of the store, or `homeserver`. */
  readonly source: string;
  readonly keywords?: readonly string[];
}
