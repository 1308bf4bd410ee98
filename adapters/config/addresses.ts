/**
 * Reads ma1sd's sections for messages, invites and registration. They have always loaded, whatever they hold. So one that cannot be
 * used gives a warning, and leaves its feature off.
 */
import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { MailContent } from '../../lib/contracts/messages.js';
import type { MailOptions } from '../../lib/identity/address-settings.js';
import type { IdentityOptions } from '../../lib/identity/settings.js';
import { section } from '../../lib/settings/section.js';
import { type Problem, problemsOf, readable, type Setting, setting } from '../../lib/settings/setting.js';
import { parseTemplate } from '../messages/mime-template.js';
import {
  emailSection,
  inviteSection,
  msisdnSection,
  registerSection,
  sessionSection,
  viewSection,
} from './address-sections.js';
import { isEmpty, valueAt } from './variables.js';

const anything = setting(t.success);
const threepidSection = section({ medium: section({ email: anything, msisdn: anything }) });

class Reader {
  readonly warnings: Problem[] = [];
  readonly #document: unknown;
  readonly #unset: readonly Problem[];

  constructor(document: unknown, unset: readonly Problem[]) {
    this.#document = document;
    this.#unset = unset;
  }

  has(...path: string[]): boolean {
    return !isEmpty(valueAt(this.#document, ...path));
  }

  /** As in ma1sd, an unknown key does not spoil a section. `otherwise` says what is lost if something else does. */
  read<A>(path: string[], codec: Setting<A>, otherwise: string): A | undefined {
    const context = path.reduce((parent: t.Context, key) => t.appendContext(parent, key, codec), []);
    const decoded = codec.validate(valueAt(this.#document, ...path), context);
    const unset = codec === (threepidSection as unknown) ? [] : this.#unset;
    const problems = [
      ...unset.filter((problem) => problem.path.join('.').startsWith(`${path.join('.')}.`)),
      ...(E.isLeft(decoded) ? problemsOf(decoded.left) : []),
    ];
    if (problems.every(({ message }) => message.startsWith('unknown key'))) {
      this.warnings.push(...problems);
      return readable(decoded)?.value;
    }
    this.refuse(path, otherwise, problems.map(({ message }) => message).join(' '));
    return undefined;
  }

  refuse(path: string[], otherwise: string, why: string): void {
    this.warnings.push({ path, message: `"${path[0] ?? ''}" cannot be used, so ${otherwise}: ${why}` });
  }
}

const EMAIL = ['threepid', 'medium', 'email'];
const MSISDN = ['threepid', 'medium', 'msisdn'];
const NO_MAIL = 'no mail is sent';

async function readMail(reader: Reader, directory: string): Promise<MailOptions | undefined> {
  const given = reader.read(EMAIL, emailSection(directory), NO_MAIL);
  if (!given) return undefined;
  const { files, ...options } = given;
  const templates: Record<string, MailContent | undefined> = {};
  for (const [kind, bytes] of Object.entries(files)) {
    templates[kind] = bytes && (await parseTemplate(bytes).catch(() => undefined));
    if (!bytes || templates[kind]) continue;
    reader.refuse(EMAIL, NO_MAIL, `its ${kind} template must be a whole MIME message, with a Subject and a text.`);
    return undefined;
  }
  return { ...options, templates };
}

/** `unset` are the variables that the document lacks. */
export async function readAddressSections(
  document: unknown,
  directory: string,
  unset: readonly Problem[],
): Promise<{ options: IdentityOptions; warnings: Problem[] }> {
  const reader = new Reader(document, unset);
  const isOn = (path: string[]): boolean =>
    reader.has(...path) &&
    String(valueAt(document, ...path, 'connector'))
      .trim()
      .toLowerCase() !== 'none';
  reader.read(['threepid'], threepidSection, 'no message is sent');
  const mail = isOn(EMAIL) ? await readMail(reader, directory) : undefined;
  const sms = isOn(MSISDN) ? reader.read(MSISDN, msisdnSection(directory), 'no text message is sent') : undefined;

  const invites = reader.read(['invite'], inviteSection, 'only addresses that have an owner can be invited');
  const validation = reader.read(['session'], sessionSection, 'no address can be validated');
  const pages = reader.read(['view'], viewSection(directory), "the kit's own pages are shown");
  const registration = reader.read(['register'], registerSection, 'only invited addresses pass its policy');
  for (const key of (mail ?? sms) ? [] : ['invite', 'session', 'view'])
    if (reader.has(key) && !reader.warnings.some(({ path }) => path[0] === key))
      reader.warnings.push({
        path: [key],
        message: `"${key}" does little or nothing without "threepid.medium.email".`,
      });

  return {
    options: {
      mail,
      sms,
      // With a lifetime that cannot be read, no invite that is stored already may be taken for expired.
      invites: invites ?? { enabled: false, lifetime: false },
      validation: { ...(validation ?? { enabled: false }), pages },
      registration,
    },
    warnings: reader.warnings,
  };
}
