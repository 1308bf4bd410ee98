/** The base of every error that the kit throws. No message holds a password or a token. */
export class KitError extends Error {
  /** Stable across releases, unlike the message. */
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.name = new.target.name;
    this.code = code;
  }
}

/** The options or the config file are wrong. Code `config`. */
export class ConfigError extends KitError {
  /** Everything that is wrong, a sentence each. The message is these, one to a line. */
  readonly problems: readonly string[];

  constructor(problems: string | readonly string[]) {
    const all = [problems].flat();
    super('config', all.join('\n'));
    this.problems = all;
  }
}

/** An argument is malformed or over a limit. Code `invalid_input`. */
export class InvalidInputError extends KitError {
  constructor(message: string) {
    super('invalid_input', message);
  }
}

/** The answer is not known, because something that had to be asked could not be. Code `unavailable`. */
export class UnavailableError extends KitError {
  /** The name of the store, or `homeserver`, or `index`. */
  readonly store: string;
  /** What went wrong, without the name. */
  readonly reason: string;

  constructor(store: string, reason: string) {
    super('unavailable', `${store}: ${reason}`);
    this.store = store;
    this.reason = reason;
  }
}

/** How a homeserver turned a request down. */
export interface Refusal {
  readonly status: number;
  /** The Matrix error, whole: clients act on fields such as `soft_logout`. */
  readonly body: { readonly errcode: string; readonly [field: string]: unknown };
}

/** The homeserver does not accept the access token that a call was given. Code `token_refused`. */
export class TokenRefusedError extends KitError {
  /** The homeserver's answer, to be passed on to the client unchanged. */
  readonly refusal: Refusal;

  constructor(refusal: Refusal) {
    super('token_refused', `The access token was refused with ${refusal.body.errcode}.`);
    this.refusal = refusal;
  }
}
