import { UnavailableError } from '../../lib/contracts/errors.js';
import { messageOf } from '../../lib/runtime/message.js';
import { redact } from '../../lib/runtime/redact.js';
import { describeNetworkError } from '../wire/network-error.js';
import type { Connect, Connection } from '../wire/pool.js';
import { LdapConnection } from './connection.js';
import { INVALID_CREDENTIALS, resultOf, wantsEncryption } from './results.js';
import type { Host, LdapSettings } from './settings.js';

const MAX_CONNECT_MS = 3000;

/** The servers, of which the one that answered last is tried first. */
export class Hosts {
  readonly #settings: LdapSettings;
  #preferred = 0;

  constructor(settings: LdapSettings) {
    this.#settings = settings;
  }

  /** A connection that is bound as the service account. */
  readonly connect: Connect<LdapConnection> = async (made) => {
    const { hosts, name } = this.#settings;
    const first = this.#preferred;
    const reasons: string[] = [];
    for (const host of [...hosts.slice(first), ...hosts.slice(0, first)]) {
      try {
        const connection = await this.connectTo(host, made);
        this.#preferred = hosts.indexOf(host);
        return connection;
      } catch (error) {
        // Trying a wrong password on every server would only lock the account sooner.
        if (error instanceof BindRefused || !(error instanceof UnavailableError)) throw error;
        reasons.push(error.reason);
      }
    }
    throw new UnavailableError(name, reasons.sort().join('; '));
  };

  /** For a server that lets us bind, and then does not serve. */
  passOver(host: Host): void {
    const { hosts } = this.#settings;
    if (hosts[this.#preferred] === host) this.#preferred = (this.#preferred + 1) % hosts.length;
  }

  async connectTo(host: Host, made: (connection: Connection) => void): Promise<LdapConnection> {
    const { name, hosts, timeout, bindDn = '', bindPassword = '' } = this.#settings;
    const connectMs = hosts.length === 1 ? timeout : Math.min(MAX_CONNECT_MS, Math.ceil(timeout / (hosts.length + 1)));
    const connection = new LdapConnection(host, this.#settings);
    made(connection);
    const state = { late: false, binding: false };
    const timer = setTimeout(() => {
      state.late = true;
      connection.destroy();
    }, connectMs);
    try {
      await connection.ready();
      state.binding = true;
      // Also when anonymous: a server that accepts connections and then hangs must be passed over.
      await connection.bind(bindDn, bindPassword);
      return connection;
    } catch (error) {
      connection.destroy();
      if (state.late) throw new UnavailableError(name, `${host.url} gave no answer within ${connectMs} ms`);
      const result = resultOf(error);
      if (result === undefined) {
        const { code } = error as NodeJS.ErrnoException;
        const why = code
          ? describeNetworkError(code, `${name}.connection`)
          : `${messageOf(error)}. Check ${name}.connection.tls and the port.`;
        throw new UnavailableError(name, `${host.url} cannot be used: ${why}`);
      }
      const said = redact(messageOf(error), bindPassword).trim();
      if (!state.binding)
        throw new UnavailableError(
          name,
          `${host.url} refused StartTLS (${said}). Give it a certificate, or unset ${name}.connection.startTls.`,
        );
      const mend = wantsEncryption(result)
        ? `It wants encryption: set ${name}.connection.tls or startTls.`
        : `Check ${name}.connection.bindDn and bindPassword.`;
      const Failure = result === INVALID_CREDENTIALS ? BindRefused : UnavailableError;
      throw new Failure(name, `${host.url} refused the bind as ${bindDn || 'anonymous'} (${said}). ${mend}`);
    } finally {
      clearTimeout(timer);
    }
  }
}

class BindRefused extends UnavailableError {}
