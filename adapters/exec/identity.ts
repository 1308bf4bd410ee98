import type { CallContext } from '../../lib/contracts/call.js';
import type { Mapping, Threepid } from '../../lib/contracts/people.js';
import type { IdentityStore, UserSource } from '../../lib/contracts/store.js';
import type { Rows } from '../wire/lenient.js';
import { identityFrom } from '../wire/lookups.js';
import * as messages from '../wire/messages.js';
import { checkListing, keptRows } from '../wire/outcomes.js';
import { callExecutable, type Result, valueIn } from './caller.js';
import type { Executable } from './executable.js';
import { fitsALine } from './invocation.js';
import * as replies from './replies.js';
import { Runner } from './runner.js';
import type { ExecSettings } from './settings.js';

export function identityFor(
  settings: ExecSettings,
  runner: Runner,
  users: UserSource['list'] | undefined,
): IdentityStore | undefined {
  const {
    name,
    executables: { single, bulk },
    identityOn,
    bulkListsAll,
  } = settings;
  if (!identityOn) return undefined;

  async function lookupOne(
    executable: Executable,
    { medium, address }: Threepid,
    context: CallContext,
  ): Promise<string[]> {
    const values = { medium, address };
    const question = {
      values,
      message: { ...values, ...messages.singleLookupRequest(values) },
      lines: [[medium], [address]],
    };
    return keptRows(
      name,
      valueIn(await callExecutable(runner, executable, replies.singleLookup, question, context)),
      context,
    );
  }

  function askMany(
    executable: Executable,
    threepids: readonly Threepid[],
    context: CallContext,
  ): Promise<Result<Rows<Mapping>>> {
    const lines = threepids.map(({ medium, address }) => [medium, address]);
    return callExecutable(
      runner,
      executable,
      replies.bulkLookup,
      { values: {}, message: messages.bulkLookupRequest(threepids), lines },
      context,
    );
  }

  async function lookupMany(
    executable: Executable,
    threepids: readonly Threepid[],
    context: CallContext,
  ): Promise<Mapping[]> {
    // One address that does not fit a line finds nothing, and must not cost the others their answer.
    const fits = ({ medium, address }: Threepid): boolean =>
      fitsALine(medium + address) && !(medium + address).includes('\t');
    const asked = executable.input === 'plain' ? threepids.filter(fits) : threepids;
    if (asked.length < threepids.length)
      runner.log(executable, 'warn', 'left out an address that holds a tab or a line break', context);
    return asked.length === 0 ? [] : keptRows(name, valueIn(await askMany(executable, asked, context)), context);
  }

  async function* listAll(executable: Executable, context: CallContext): AsyncGenerator<Mapping> {
    const result = await askMany(executable, [], context);
    if (result === 'no') throw runner.failure(executable, 'exited with a failure status when asked for every mapping');
    const { rows = [], skipped = 0 } = valueIn(result) ?? {};
    checkListing(name, rows.length, skipped, context);
    yield* rows;
  }

  return identityFrom({
    single: single && ((threepid, context) => lookupOne(single, threepid, context)),
    bulk: bulk && ((threepids, context) => lookupMany(bulk, threepids, context)),
    users,
    list: bulk && bulkListsAll ? (context) => listAll(bulk, context) : undefined,
  });
}
