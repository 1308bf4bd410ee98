import { UnavailableError } from '../contracts/errors.js';
import type { Checks } from '../core/feature.js';
import { attempt, fault, hasFault, type Line, ok, warning } from '../links/check-line.js';
import { orOutage } from '../links/link.js';
import { probeUser } from '../links/probe.js';
import type { Parts } from './accounts.js';
import { countingStores } from './listings.js';
import { SUMMARY, Summary } from './records.js';

const LINK = 'accounts';

async function checkLocks({ core, settings, admin, mas }: Parts): Promise<Line[]> {
  const counting = admin.call('account listing', {}, async (context) => admin.target.accounts.count?.(context));
  const lines = [
    await attempt(LINK, counting, (count) =>
      ok(LINK, `the admin token may manage them${count === undefined ? '' : `: there are ${count}`}`),
    ),
  ];
  if (hasFault(lines)) return lines;
  if (mas) {
    const asking = mas.call('account', {}, (context) => mas.target.get(probeUser(core.realm).userId, context));
    return [...lines, await attempt(`${LINK} at MAS`, asking, (_, link) => ok(link, 'its admin API answers'))];
  }
  const isUnderMas = await orOutage(admin.call('MAS check', {}, (context) => admin.target.isUnderMas(context)));
  return isUnderMas === true && settings.leavers === 'lock'
    ? [
        fault(
          LINK,
          'Synapse is under Matrix Authentication Service, where its own lock does nothing',
          'Set accounts.mas.',
        ),
      ]
    : lines;
}

function checkStores({ core, settings, listings }: Parts): Line[] {
  if (listings.stores.length === 0)
    return [fault(LINK, 'no store lists its people, so no account is managed', 'Give one a listing.')];
  return countingStores(core)
    .filter(({ target: { auth, profile } }) => settings.leavers === 'lock' && auth && !auth.knows && !profile)
    .map(({ name }) =>
      warning(
        LINK,
        `${name} cannot be asked about one person, so whoever leaves a listing is locked even if they can still log in there`,
        'Give it profiles.',
      ),
    );
}

async function checkLastRun({ core }: Parts): Promise<Line[]> {
  const summary = await orOutage(core.state.get(SUMMARY, Summary));
  const heldBack = summary instanceof UnavailableError ? undefined : summary?.heldBack;
  return heldBack && heldBack.count > 0 ? [fault(`${LINK} held back`, heldBack.why)] : [];
}

export const accountChecks = (parts: Parts): Checks => ({
  stateKeys: [SUMMARY],
  own: async () => [...(await checkLocks(parts)), ...checkStores(parts), ...(await checkLastRun(parts))],
});
