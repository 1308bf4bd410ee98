import { fault, type Line, linesOf, ok, tryCall, warning } from '../links/check-line.js';
import { parseHttpUrl } from '../settings/values.js';
import type { Addresses } from './addresses.js';
import type { Site } from './site.js';

const LISTENER = 'federation listener';

async function checkSender({ link }: NonNullable<Site['mailer' | 'texter']>): Promise<Line[]> {
  const { name, target } = link;
  if (!target.check) return [];
  let findings: Line[] = [];
  const line = await tryCall(link, 'sender', async (context) => {
    findings = linesOf(`${name} sender`, (await target.check?.(context)) ?? []);
  });
  return findings.length > 0 ? findings : [line];
}

async function checkListener({ core: { homeserver, realm } }: Site): Promise<Line> {
  const federation = homeserver?.target.federation;
  if (!federation) return fault(LISTENER, 'this Homeserver cannot deliver invites', 'Use synapse({ url }).');
  return tryCall(
    homeserver,
    'keys',
    (context) => federation.keysOf(realm.domain, context),
    (keys) =>
      typeof keys === 'object'
        ? ok(LISTENER, 'can be told of invites, and serves its keys')
        : fault(
            LISTENER,
            'there is none, so invites reach only those who use their link, and Synapse cannot unbind an address',
            'Add "federation" to the resources of the listener at homeserver.url. It need not be reachable from outside.',
          ),
  );
}

function checkSettings({ core, settings, publicUrl, mailer }: Site): Line[] {
  const lines: Line[] = [];
  if (!parseHttpUrl(core.settings.server.publicUrl ?? ''))
    lines.push(warning('links', `they lead to ${publicUrl}`, 'Set server.publicUrl to the address that clients use.'));
  if (mailer && settings.invites.clientUrl === undefined)
    lines.push(
      warning('links', `invites open ${publicUrl}`, 'Set invite.clientUrl to the address of your web client.'),
    );
  if (settings.sms?.countries.length === 0)
    lines.push(
      warning(
        'sms',
        'any user can have messages sent to any country',
        'List yours in threepid.medium.msisdn.countries.',
      ),
    );
  return lines;
}

async function checkPending({ invites }: Addresses): Promise<Line> {
  const all = await invites.list().catch(() => undefined);
  if (!all) return fault('invites', 'they cannot be read from the state', 'See the line for the state.');
  const stuck = all.filter(({ status }) => status === 'unconfirmed' || status === 'failed').length;
  return stuck === 0
    ? ok('invites', `${all.length} waiting`)
    : warning('invites', `${stuck} of ${all.length} may not have reached their owner`, 'See "invites list".');
}

/** What invites, validation and binding need. Nothing is sent. */
export async function checkAddresses(addresses: Addresses): Promise<Line[]> {
  const { site } = addresses;
  const senders = [site.mailer ?? [], site.texter ?? []].flat().map(checkSender);
  const lines = await Promise.all([...senders, checkListener(site), site.mailer ? checkPending(addresses) : []]);
  return [...lines.flat(), ...checkSettings(site)];
}
