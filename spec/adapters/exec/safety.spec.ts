import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import fc from 'fast-check';
import { UnavailableError } from '../../../lib/index.js';
import { later, rejection, rounds, SEEDED, until } from '../../support/harness.js';
import { launch } from '../../support/process.js';
import { context, email } from '../../support/stores.js';
import { allEnd, isRunning, scripted } from './scripts.js';

describe("the Exec store's safety", () => {
  const nasty = fc.string({
    minLength: 1,
    unit: fc.constantFrom(
      'a',
      'é',
      '😀',
      '"',
      "'",
      '\\',
      '$(touch "$DIR/pwned")',
      '`id`',
      '$&',
      '$1',
      '{domain}',
      '{password}',
      ' ',
      ';',
      '*',
      '-',
      '\t',
      '\n',
      '\r',
      '\u2028',
      '\0',
      '\ud800',
    ),
  });
  const user = { userId: '@kim:example.org', localpart: 'kim', domain: 'example.org', username: 'kim' };

  /** Sends each value as a password. `check` gets what the script wrote, or undefined if it was not run. */
  function holdsFor(body, executable, check) {
    const kit = scripted('auth', `{ ${body}; } > "$DIR/seen"`, executable);
    return fc.assert(
      fc.asyncProperty(nasty, async (password) => {
        const account = await kit.store.auth.authenticate({ user, password }, context());
        check(password, account && kit.read('seen'));
        expect(kit.read('pwned')).to.equal(undefined);
      }),
      { ...SEEDED, numRuns: rounds(150) },
    );
  }

  it('keeps any value one argument and one variable', () =>
    holdsFor(
      `printf '%s\\0' "$#" "$@" "$V"`,
      { args: ['--', '{password}', 'x{password}{domain}'], env: { V: '{password}' } },
      (value, seen) =>
        expect(seen?.split('\0')).to.deep.equal(
          value.includes('\0') || !value.isWellFormed()
            ? undefined
            : ['3', '--', value, `x${value}example.org`, value, ''],
        ),
    ));

  it('keeps any value one line, or does not send it', () =>
    holdsFor('cat', { input: 'plain' }, (value, seen) =>
      expect(seen).to.equal(
        /[\n\r\u2028\0]/.test(value) || !value.isWellFormed()
          ? undefined
          : `kim\nexample.org\n@kim:example.org\n${value}\n`,
      ),
    ));

  it('sends a custom plain template as it is', () =>
    holdsFor('cat', { input: { type: 'plain', template: '{localpart}:{password}' } }, (value, seen) =>
      expect(seen).to.equal(/[\n\r\u2028\0]/.test(value) || !value.isWellFormed() ? undefined : `kim:${value}`),
    ));

  it('keeps any value one JSON string, in a custom template too', async () => {
    await holdsFor('cat', { input: 'json' }, (value, seen) => expect(JSON.parse(seen).password).to.equal(value));
    const template = '{"a \\" b": "<{password}>", "bare": {password}, "user": "{localpart}"}';
    await holdsFor('cat', { input: { type: 'json', template } }, (value, seen) =>
      expect(JSON.parse(seen)).to.deep.equal({ 'a " b': `<${value}>`, bare: value, user: 'kim' }),
    );
  });

  it('leaves out of a plain bulk lookup only the address that would break its lines', async () => {
    const kit = scripted('identity.lookup.bulk', 'cat > "$DIR/seen"', { input: 'plain' });
    await kit.identity.lookup([email('a\tb@corp.example'), email('ok@corp.example'), { medium: 'x', address: 'a\nb' }]);
    expect(kit.read('seen')).to.equal('email\tok@corp.example\n');
  });

  for (const [executable, runs] of [
    [{ args: ['{localpart}'] }, false],
    [{ args: ['-u', '{requester}{localpart}@corp'] }, false],
    [{ args: ['{localpart}', '--'] }, false],
    [{ args: ['--', '{localpart}'] }, true],
    [{ args: ['--user={localpart}'] }, true],
    [{ args: ['{localpart}'], allowLeadingDash: true }, true],
  ]) {
    it(`${runs ? 'sends' : 'does not send'} the name --help with ${JSON.stringify(executable)}`, async () => {
      const kit = scripted('auth', 'exit 0', executable);
      expect(!!(await kit.login('pw', '--help'))).to.equal(runs);
      expect(kit.log.text('warn').includes('would pass for an option')).to.equal(!runs);
    });
  }

  it('refuses a value that is too long for the system, rather than report an outage', async () => {
    expect(await scripted('auth', 'exit 0', { env: { P: '{password}' } }).login('x'.repeat(200_000))).to.equal(
      undefined,
    );
  });

  const FAMILY = 'trap "" TERM; sleep 60 & echo $$ $! >> "$DIR/pids"; wait';

  for (const launchers of [0, 2]) {
    describe(`with ${launchers} launchers`, () => {
      const create = (body, executable, store) => scripted('auth', body, executable, { launchers, ...store });

      it('ends the whole process group on a timeout', async () => {
        const kit = create(FAMILY, { timeout: 700 });
        expect((await rejection(kit.login())).message).to.include('gave no answer within 700 ms');
        await allEnd(await kit.pids('pids', 2));
      });

      it('ends it when the request is cancelled', async () => {
        const kit = create(FAMILY, { timeout: '1h' });
        const cancel = new AbortController();
        const login = rejection(kit.login('pw', 'kim', { signal: cancel.signal }));
        const pids = await kit.pids('pids', 2);
        cancel.abort();
        expect((await login).name).to.equal('AbortError');
        await allEnd(pids);
      });

      it('leaves no process behind on close, running or queued', async () => {
        const kit = create(`echo $PPID > "$DIR/parent"; ${FAMILY}`, { timeout: '1h' }, { concurrency: 2 });
        const logins = [1, 2, 3].map(() => rejection(kit.store.auth.authenticate({ user, password: 'pw' }, context())));
        const pids = await kit.pids('pids', 4);
        await kit.close();
        for (const login of logins) expect(await login).to.be.instanceOf(UnavailableError);
        expect(
          [pids[0], pids[2], ...(await kit.pids('parent'))].filter((pid) => pid !== process.pid && isRunning(pid)),
        ).to.deep.equal([]);
        await allEnd(pids);
        expect(await kit.pids('pids')).to.have.length(4);
      });

      it('stops a program that prints without end', async () => {
        expect((await rejection(create('yes', { maxOutputBytes: 100_000 }).login())).message).to.include(
          'printed more than 100000 bytes',
        );
      });

      it('answers though a child is left holding the pipes, and ends that child', async () => {
        const kit = create('sleep 60 & echo $! > "$DIR/pids"; echo true', { output: 'plain' });
        expect(await kit.login()).to.deep.equal({ userId: user.userId });
        await allEnd(await kit.pids('pids'));
      });

      it('never takes output that a filter still holds for a silent yes', async () => {
        const late = (seconds) => create(`(sleep ${seconds}; echo false) &`, { output: 'plain' }).login();
        expect(await late(0.3)).to.equal(undefined);
        expect((await rejection(late(60))).message).to.include('left a child holding its output');
        expect(await create('sleep 60 &').login()).to.deep.equal({ userId: user.userId });
      });

      it("never gives one call the late output of another's escaped child", async () => {
        const escape = `'${process.execPath}' -e 'require("child_process").spawn("sh", ["-c", "sleep 0.4; echo true"], { detached: true, stdio: "inherit" }).unref()'`;
        const kit = create(`if [ "$P" = first ]; then ${escape}; else sleep 0.8; fi; echo false`, {
          env: { P: '{password}' },
          output: 'plain',
        });
        expect([await kit.login('first'), await kit.login('second')]).to.deep.equal([undefined, undefined]);
      });

      it('does not mind a program that exits without reading a large input', async () => {
        expect(await create('exit 1', { input: 'json' }).login('x'.repeat(2_000_000))).to.equal(undefined);
      });

      it('runs no more processes at once than allowed, and refuses past the queue', async () => {
        const kit = create(
          'mkdir "$DIR/lock" || exit 9; sleep 0.05; rmdir "$DIR/lock"',
          {},
          { concurrency: 1, maxQueue: 2 },
        );
        const outcomes = await Promise.all(
          [1, 2, 3, 4].map(() =>
            kit.login().then(
              ({ userId }) => userId,
              ({ message }) => message,
            ),
          ),
        );
        expect(outcomes.slice(0, 3)).to.deep.equal(Array(3).fill(user.userId));
        expect(outcomes[3]).to.include('2 calls wait (maxQueue)');
      });

      it('is unavailable, never a wrong password, for a program that is missing or not executable', async () => {
        for (const [command, said] of [
          ['/no/such/program', 'it is missing'],
          ['/etc/passwd', 'it is not executable'],
        ]) {
          expect((await rejection(create('', { command }).login())).message).to.include(
            `${command} could not be started: ${said}`,
          );
        }
      });
    });
  }

  it('counts listings among the processes', async () => {
    const { identity } = scripted(
      'list',
      'mkdir "$DIR/lock" || exit 9; sleep 0.05; rmdir "$DIR/lock"',
      {},
      { concurrency: 1, maxQueue: 1 },
    );
    const outcomes = await Promise.allSettled([1, 2, 3].map((at) => identity.lookup([email(`${at}@corp.example`)])));
    expect(outcomes.map(({ status }) => status)).to.deep.equal(['fulfilled', 'fulfilled', 'rejected']);
  });

  it('leaks no descriptor', async () => {
    const open = () => readdirSync('/dev/fd').length;
    const before = open();
    const kit = scripted('auth', 'cat; [ "$P" = ok ] || exec yes', {
      env: { P: '{password}' },
      input: 'json',
      maxOutputBytes: 1000,
    });
    await Promise.allSettled(Array.from({ length: 60 }, (_, at) => kit.login(at % 3 ? 'ok' : 'flood')));
    await kit.close();
    await until(() => open() <= before);
  });

  it('fails the call, ends its program and recovers when a launcher is killed', async () => {
    const kit = scripted(
      'auth',
      `[ "$P" = quick ] && exit 0; sleep 0.2; echo $PPID > "$DIR/parent"; ${FAMILY}`,
      { env: { P: '{password}' } },
      { launchers: 1 },
    );
    const login = rejection(kit.login());
    const pids = await kit.pids('pids', 2);
    const [launcher] = await kit.pids('parent');
    expect(launcher).not.to.equal(process.pid);
    process.kill(launcher, 'SIGKILL');
    expect((await login).message).to.include('helper process');
    await allEnd(pids);
    expect(await kit.login('quick')).to.deep.equal({ userId: user.userId });
  });

  it('leaves no program behind when the server itself is killed', async () => {
    const { read, pids, store } = scripted('auth', 'echo "$DIR" > "$DIR/where"');
    await store.auth.authenticate({ user, password: 'x' }, context());
    const auth = {
      command: 'sh',
      args: ['-c', `echo $PPID >> "$DIR/pids"; ${FAMILY}`],
      env: { DIR: read('where').trim() },
    };
    const server = launch(process.execPath, [
      '--input-type=module',
      '-e',
      `
      import { createKit } from 'matrix-identity-kit';
      import { execStore } from 'matrix-identity-kit/exec';
      await createKit({ domain: 'example.org', stores: [execStore(${JSON.stringify({ auth })})] }).auth.authenticate({ user: 'a', password: 'b' });`,
    ]);
    later(server.stop);
    const family = await pids('pids', 3);
    await server.stop('SIGKILL');
    await allEnd(family);
  });
});
