/** A domain is shared by nearly everybody, so it must not find anybody by itself, wherever it is written. */

// Synapse names a new account after its localpart, in which an @ is `=40`.
const IN_USER_NAME = /(?<=\S)(?:@|\/(?=[^\s./]+\.\p{L}))(\S+)/gu;
const IN_TEXT = /(?<=[^\s@])(?:@|=40)([^\s@.]+\.[^\s@]+)/gu;

/** Normalised text, taken apart. */
export interface WithoutDomains {
  readonly rest: string;
  /** Each word that had a domain, whole. */
  readonly qualified: readonly string[];
  readonly domains: readonly string[];
}

const NONE: readonly string[] = [];

function without(pattern: RegExp, text: string): WithoutDomains {
  const rest = /[@/=]/.test(text) ? text.replace(pattern, '') : text;
  if (rest === text) return { rest, qualified: NONE, domains: NONE };
  return {
    rest,
    qualified: text.split(' ').filter((word) => word.search(pattern) >= 0),
    domains: Array.from(text.matchAll(pattern), ([, domain = '']) => domain),
  };
}

/** For `kim@corp.example`, and for Active Directory's `kim/branch.example`. */
export const splitUserName = (name: string): WithoutDomains => without(IN_USER_NAME, name);

/** For a display name or a keyword that holds an e-mail address. */
export const splitText = (text: string): WithoutDomains => without(IN_TEXT, text);
