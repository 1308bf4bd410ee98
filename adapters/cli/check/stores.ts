import { UnavailableError } from '../../../lib/contracts/errors.js';
import type { Core } from '../../../lib/core/core.js';
import type { Checks } from '../../../lib/core/feature.js';
import { failure, hasFault, type Line, linesOf } from '../../../lib/links/check-line.js';
import { orOutage } from '../../../lib/links/link.js';
import { sourcesOfStore } from '../../../lib/roster/sources.js';
import type { StoreLink } from '../../../lib/stores/store-links.js';
import { sampleListing, sampleSearch } from './sample.js';

// A store's own check makes many calls, each within its own limit.
const CHECK_MS = 60_000;

/** The store's own check, and if that finds no fault, its start, what each feature will ask of it, and a sample. */
export async function checkStore(
  link: StoreLink,
  features: readonly Checks[],
  { realm, settings }: Core,
): Promise<Line[]> {
  const { name, target: store } = link;
  const own = await orOutage(
    link.call('check', { timeout: CHECK_MS }, async (context) => store.check?.({ ...context, thorough: true })),
  );
  const lines = own instanceof UnavailableError ? [failure(name, own)] : linesOf(name, own ?? []);
  if (hasFault(lines)) return lines;
  const started = await orOutage(link.call('start', {}, async (context) => store.start?.(context)));
  if (started instanceof UnavailableError) lines.push(failure(`${name} start`, started));

  for (const checks of features) for await (const line of checks.ofStore?.(link) ?? []) lines.push(line);
  const { maxUsers } = settings.index;
  for (const source of sourcesOfStore(link)) lines.push(...(await sampleListing(link, source, { realm, maxUsers })));
  if (store.directory && !store.users) lines.push(...(await sampleSearch(link, store.directory, realm)));
  return lines;
}
