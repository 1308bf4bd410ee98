const ATOM = String.raw`[\p{L}\p{M}\p{N}!#$%&'*+/=?^_\x60{|}~-]+`;
const LABEL = String.raw`[\p{L}\p{N}][\p{L}\p{M}\p{N}-]*`;
const MAILBOX = String.raw`^${ATOM}(?:\.${ATOM})*@${LABEL}(?:\.${LABEL})*$`;
const MAX_LENGTH = 254;

/** One bare address, which no mail program can read as a name with an address, as several, or as an encoded word. */
export const isMailbox = (address: string): boolean =>
  address.length <= MAX_LENGTH && new RegExp(MAILBOX, 'u').test(address) && !address.includes('=?');

/**
 * Where to send mail for an address. Beyond ASCII, folding the case gives what may be somebody else's mailbox, as with ß and ss. The
 * mail then goes to that one, since it is the one that would be bound.
 */
export const mailboxFor = (typed: string, canonical: string): string =>
  /^[!-~]+$/.test(typed.trim()) ? typed.trim() : canonical;
