import type { Logger } from '../../lib/contracts/logger.js';
import { HOMESERVER } from '../../lib/contracts/part-names.js';
import type { Finding } from '../../lib/contracts/store.js';
import { describeFinding } from '../../lib/links/finding.js';
import type { KitOptions } from '../../lib/options.js';
import { messageOf } from '../../lib/runtime/message.js';
import { featuresOf } from '../../lib/stores/capabilities.js';

const CHECK_MS = 10_000;

/** Says what is served. */
export function announce({ stores = [], homeserver, server, identity, oidc }: KitOptions, logger: Logger): void {
  for (const store of stores) {
    const features = featuresOf(store);
    logger.info({ store: store.name, features }, `store ${store.name}: ${features.join(', ')}`);
  }
  if (stores.length === 0) logger.warn({}, 'no store is switched on');
  if (homeserver) logger.info({}, 'directory search: served');
  else logger.warn({}, 'directory search: not served, since tokens cannot be checked. Set homeserver.url.');
  const versions = [identity?.v1 ? 'v1' : [], homeserver && identity?.v2 ? 'v2' : []].flat();
  logger.info({}, `identity service: ${versions.join(', ') || 'not served'}`);
  if (!homeserver && identity?.v2)
    logger.warn(
      {},
      'identity service: v2 is announced, but nobody can register. Set homeserver.url, or matrix.v2: false.',
    );
  const senders = [identity?.mail ? 'mail' : [], identity?.sms ? 'text messages' : []].flat();
  if (senders.length > 0) logger.info({}, `invites and validation: by ${senders.join(' and ')}`);
  if (oidc) logger.info({}, `OpenID Connect provider: ${oidc.issuer}`);
  const isOpen = server?.internal?.secret !== undefined || !!server?.internal?.allowFrom?.length;
  logger.info({}, `internal routes: ${isOpen ? 'served' : 'closed, since server.internal is not set'}`);
}

/** Says what is down at start. It is no reason not to serve: every call tries again. */
export function reportFindings(
  { stores = [], homeserver, domain, defaultCountry, escapeReservedNames }: KitOptions,
  logger: Logger,
  stop: AbortSignal,
): void {
  // A store with a `start` has had its say.
  const parts = [
    ...stores.filter((store) => !store.start).map((store) => [store.name, store] as const),
    [HOMESERVER, homeserver] as const,
  ];
  const ended = new AbortController();
  setTimeout(() => ended.abort(), CHECK_MS).unref();
  stop.addEventListener('abort', () => ended.abort());
  for (const [name, part] of parts) {
    const check = async (): Promise<readonly Finding[]> =>
      (await part?.check?.({ signal: ended.signal, logger, realm: { domain, defaultCountry, escapeReservedNames } })) ??
      [];
    void check()
      .catch((error: unknown) => [{ problem: messageOf(error) }])
      .then((findings) => {
        for (const finding of stop.aborted ? [] : findings)
          logger.warn({ store: name }, describeFinding(name, finding));
      });
  }
}
