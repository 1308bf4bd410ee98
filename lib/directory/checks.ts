import type { Core } from '../core/core.js';
import type { Checks } from '../core/feature.js';
import { fault, type Line, ok, tryCall, warning } from '../links/check-line.js';
import { PROBE_ADDRESS, PROBE_NAME } from '../links/probe.js';

const SEARCHES = [
  ['search by name', 'name', PROBE_NAME],
  ['search by address', 'threepid', PROBE_ADDRESS.address],
] as const;

export const directoryChecks = ({ settings, indexWriter, homeserver }: Core): Checks => ({
  publicRoutes: [
    { name: 'search', method: 'POST', path: '/_matrix/client/v3/user_directory/search', isRequired: true },
  ],

  own: async () =>
    homeserver
      ? []
      : [
          warning(
            'homeserver',
            'there is none, so clients cannot search',
            "Set homeserver.url to Synapse's own address.",
          ),
        ],

  async *ofStore(link) {
    const { directory } = link.target;
    if (!directory) return;
    const { timeout } = settings.directory;
    for (const [what, by, term] of SEARCHES) {
      const began = performance.now();
      const judge = (_: unknown, at: string): Line => {
        const took = Math.round(performance.now() - began);
        if (took <= timeout) return ok(at, 'answers');
        const late = `it took ${took} ms, and a search waits only ${timeout}`;
        return indexWriter.sources.has(link.name)
          ? warning(at, `${late}, so it gives no rows until it has been listed`, 'Raise directory.timeout.')
          : fault(at, late, 'Give it a listing, or raise directory.timeout.');
      };
      yield await tryCall(link, what, (context) => directory.search({ by, term, limit: 1 }, context), judge);
    }
  },
});
