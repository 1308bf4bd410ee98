import { Command, CommanderError, Option } from 'commander';
import { ConfigError, InvalidInputError, KitError } from '../../lib/contracts/errors.js';
import { VERSION } from '../../lib/runtime/version.js';
import { loadConfig } from '../config/load.js';
import type { CheckFlags } from './check/run.js';
import { INIT_FLAGS } from './init/flags.js';
import type { Flags } from './init/questions.js';
import type * as inviteActions from './invites.js';
import { commandLogger, LOG_LEVELS } from './logger.js';
import type { ReindexFlags } from './reindex.js';
import type { SearchFlags } from './search.js';
import { serve } from './serve.js';
import type { SyncFlags } from './sync.js';

interface CommonFlags {
  readonly config: string;
  readonly logLevel: string;
}

/** Fires at the first SIGTERM or SIGINT. A second one ends the process at once. */
function stopSignal(): AbortSignal {
  const stop = new AbortController();
  const onSignal = (): void => {
    process.off('SIGTERM', onSignal).off('SIGINT', onSignal);
    stop.abort();
  };
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  return stop.signal;
}

function programOf(setStatus: (status: number) => void): Command {
  const program = new Command('matrix-identity-kit')
    .description('People search, login and address lookup for a Matrix homeserver.')
    .version(VERSION)
    .configureHelp({ showGlobalOptions: true })
    .option('-c, --config <file>', 'the YAML config file', 'kit.yaml')
    .addOption(new Option('--log-level <level>', 'the least that is logged').choices(LOG_LEVELS).default('info'))
    .exitOverride();

  const init = program
    .command('init')
    .description('write a config and all that goes with it, and try the store; it overwrites nothing');
  for (const [flag, meaning] of Object.entries(INIT_FLAGS)) init.option(flag, meaning);
  init.action(async (flags: Flags) => (await import('./init/run.js')).init(program.opts<CommonFlags>().config, flags));

  program
    .command('serve')
    .description('serve the routes until SIGTERM')
    .action(async () => {
      const { config, logLevel } = program.opts<CommonFlags>();
      const stop = stopSignal();
      await serve(await loadConfig(config), commandLogger(logLevel), stop);
    });

  program
    .command('check')
    .description('try every link, and say what to mend; it changes nothing')
    .option('--user <name>', 'also try a login, with the password from a prompt or from stdin')
    .option('--public-url <url>', 'the address that clients use, in place of server.publicUrl')
    .option('--json', 'print JSON')
    .action(async (flags: CheckFlags) => {
      const { check } = await import('./check/run.js');
      setStatus(await check(program.opts<CommonFlags>().config, flags));
    });

  program
    .command('search')
    .description('search as a client would, and show where each row comes from and why it matches')
    .argument('<term...>', 'what a user would type')
    .option('--limit <rows>', 'the most rows to show', Number)
    .option('--as <user-id>', 'who asks, where visibility depends on that')
    .option('--json', 'print JSON')
    .addHelpText('after', "\nTo merge in the homeserver's rows, set MATRIX_ACCESS_TOKEN to a user's access token.")
    .action(async (words: string[], flags: SearchFlags) => {
      const { config, logLevel } = program.opts<CommonFlags>();
      const { search } = await import('./search.js');
      await search(await loadConfig(config), commandLogger(logLevel), words.join(' '), flags);
    });

  program
    .command('reindex')
    .description("bring the engine's index in step with the stores and the homeserver; safe to kill and run again")
    .option('--full', 'fill a new index, and swap it in when it is complete')
    .option('--json', 'print JSON')
    .action(async (flags: ReindexFlags) => {
      const { config, logLevel } = program.opts<CommonFlags>();
      const { reindex } = await import('./reindex.js');
      await reindex(await loadConfig(config), commandLogger(logLevel), flags);
    });

  program
    .command('sync')
    .description('lock leavers, unlock those who are back, and update names; exits with 1 if it had to hold back')
    .option('--dry-run', 'say what it would do and why, and list the accounts that no store knows')
    .option('--force', 'lock more than accounts.maxLocks')
    .option('--forget-store <name>', 'stop waiting for the word of a store that has left the config')
    .option('--json', 'print JSON')
    .action(async (flags: SyncFlags) => {
      const { config, logLevel } = program.opts<CommonFlags>();
      const { sync } = await import('./sync.js');
      setStatus(await sync(await loadConfig(config), commandLogger(logLevel), flags));
    });

  const invites = program.command('invites').description('see and change the invites that wait for an e-mail address');
  async function act(choose: (actions: typeof inviteActions) => inviteActions.InviteAction): Promise<void> {
    const { config, logLevel } = program.opts<CommonFlags>();
    const actions = await import('./invites.js');
    await actions.actOnInvites(await loadConfig(config), commandLogger(logLevel), choose(actions));
  }
  invites
    .command('list', { isDefault: true })
    .description('show them all')
    .option('--json', 'print JSON')
    .action(({ json = false }: { json?: boolean }) => act(({ list }) => list(json)));
  invites
    .command('withdraw')
    .description('end one invite, or all for an address')
    .argument('<token-or-address>')
    .action((which: string) => act(({ withdraw }) => withdraw(which)));
  invites
    .command('retry')
    .description('send an unconfirmed or failed invite again; not if the person has joined')
    .argument('<token>')
    .action((token: string) => act(({ retry }) => retry(token)));

  program
    .command('import-ma1sd')
    .description("copy ma1sd's signing key, pending invites, accepted terms and tokens; safe to run again")
    .option('--json', 'print JSON')
    .action(async ({ json = false }: { json?: boolean }) => {
      const { config, logLevel } = program.opts<CommonFlags>();
      const { importMa1sd } = await import('./import-ma1sd/run.js');
      await importMa1sd(config, commandLogger(logLevel), json);
    });

  program
    .command('rotate-oidc-key')
    .description("replace the OpenID Connect provider's signing key, without breaking a login")
    .action(async () => {
      const { config, logLevel } = program.opts<CommonFlags>();
      const { rotateOidcKey } = await import('./rotate-oidc-key.js');
      await rotateOidcKey(await loadConfig(config), commandLogger(logLevel));
    });

  return program;
}

function exitStatusFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof KitError)) throw error;
  process.stderr.write(`${error.message}\n`);
  return error instanceof ConfigError || error instanceof InvalidInputError ? 2 : 1;
}

/** Does what the arguments say, and resolves to the exit status. */
export async function command(args: readonly string[]): Promise<number> {
  let status = 0;
  try {
    await programOf((given) => (status = given)).parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    return exitStatusFor(error);
  }
}
