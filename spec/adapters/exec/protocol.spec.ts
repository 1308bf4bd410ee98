import { expect } from 'chai';
import { UnavailableError } from '../../../lib/index.js';
import { rejection } from '../../support/harness.js';
import { context, email, ids, local } from '../../support/stores.js';
import { everyExecutable } from './every-executable.js';
import { collect, scripted } from './scripts.js';

describe('the Exec store', () => {
  describe('with a shell script', () => everyExecutable('#!/bin/sh\ncat > "$1"\nprintf %s "$REPLY"\n'));

  const printing = (key, printed, status, executable, store) =>
    scripted(
      key,
      `printf %s "$OUT"; exit ${status}`,
      { ...executable, env: { OUT: typeof printed === 'string' ? printed : JSON.stringify(printed) } },
      store,
    );
  const outcome = (promise) =>
    promise.then(
      (account) => account?.displayName ?? account?.userId ?? 'refused',
      (error) => error.code,
    );
  const accepted = '@kim:example.org';

  for (const [output, printed, status, expected] of [
    [undefined, 'false', 0, accepted],
    [undefined, 'true', 1, 'refused'],
    [undefined, '', 2, 'unavailable'],
    ['plain', '', 0, accepted],
    ['plain', 'TRUE\r\nKim Park\r\n', 0, 'Kim Park'],
    ['multilines', '1', 0, accepted],
    ['plain', '\nKim Park\n', 0, 'Kim Park'],
    ['plain', 'yes\n', 0, 'refused'],
    ['plain', 'true\n', 1, 'refused'],
    ['plain', 'true\na\nb\n', 0, 'unavailable'],
    ['json', '', 0, accepted],
    ['json', {}, 0, accepted],
    ['json', { success: true, display_name: 'Kim Park' }, 0, 'Kim Park'],
    ['json', { success: true, profile: { display_name: 'Kim Park' } }, 0, 'Kim Park'],
    ['json', { auth: { success: true, id: { type: 'localpart', value: 'jo' } } }, 0, '@jo:example.org'],
    ['json', { auth: { success: true, id: { type: 'localpart', value: '@admin:example.org' } } }, 0, 'refused'],
    ['json', { success: false }, 0, 'refused'],
    ['json', { auth: { success: false }, success: true }, 0, 'refused'],
    ['json', { auth: { success: true }, success: 'false' }, 0, 'refused'],
    ['json', { success: true }, 1, 'refused'],
    ['json', { success: false, error: 'wrong password' }, 0, 'refused'],
    ['json', { error: 'database is down' }, 0, 'unavailable'],
    ['json', { auth: { errcode: 'M_UNKNOWN' } }, 0, 'unavailable'],
    ['json', { auth: false }, 0, 'unavailable'],
    ['json', { success: 'no' }, 0, 'unavailable'],
    ['json', 'false', 0, 'unavailable'],
    ['json', 'null', 0, 'unavailable'],
    ['json', 'Traceback', 0, 'unavailable'],
  ]) {
    it(`reads a login's ${output ?? 'unread'} output ${JSON.stringify(printed)} with status ${status} as ${expected}`, async () => {
      expect(await outcome(printing('auth', printed, status, { output }).login())).to.equal(expected);
    });
  }

  it('lets the status decide for a script that reads the password from its environment', async () => {
    const kit = scripted('auth', '[ "$PASSWORD" = right ]', { env: { PASSWORD: '{password}' } });
    expect([await outcome(kit.login('right')), await outcome(kit.login('wrong'))]).to.deep.equal([accepted, 'refused']);
  });

  it('takes other exit statuses', async () => {
    const kit = scripted('auth', 'exit $S', {
      env: { S: '{password}' },
      exit: { success: [0, 128], failure: [2, 129] },
    });
    expect(await Promise.all(['128', '129', '1'].map((status) => outcome(kit.login(status))))).to.deep.equal([
      accepted,
      'refused',
      'unavailable',
    ]);
  });

  it('is unavailable when the program dies of a signal', async () => {
    expect((await rejection(scripted('auth', 'kill -TERM $$').login())).message).to.include('was ended by SIGTERM');
  });

  it('logs stderr, and the error of a failure status, without the password', async () => {
    const kit = scripted(
      'auth',
      'echo "checking $P" >&2; echo "{\\"errcode\\":\\"E_LOCKED\\",\\"error\\":\\"$P\\"}"; exit 1',
      { env: { P: '{password}' } },
    );
    expect(await kit.login('hunter2')).to.equal(undefined);
    expect(kit.log.text()).to.equal('exec: auth: stderr: checking ***\nexec: auth: E_LOCKED: ***');
  });

  it('caps stderr, keeps it from the output, and leaves no part of a password at the cut', async () => {
    const kit = scripted('auth', 'yes "$P" | head -c 300000 >&2; echo true', {
      env: { P: '{password}' },
      output: 'plain',
    });
    expect(await outcome(kit.login('QWERTYUIOPASDF'))).to.equal(accepted);
    expect(kit.log.text()).to.have.length.below(9000).and.not.include('QW');
  });

  it('closes standard input when there is no input type', async () => {
    const kit = scripted('auth', 'cat > "$DIR/input"', { input: { template: '{password}' } });
    await kit.login();
    expect(kit.read('input')).to.equal('');
  });

  it('lets a script open its streams by name', async () => {
    const kit = scripted(
      'auth',
      'echo note > /dev/stderr; tail -n 1 < /dev/stdin > /dev/stdout; echo Kim > /dev/stdout',
      { input: 'plain', output: 'plain' },
    );
    expect([await outcome(kit.login('true')), await outcome(kit.login('false'))]).to.deep.equal(['Kim', 'refused']);
    expect(kit.log.text()).to.include('stderr: note');
  });

  it("passes on the server's environment, or only PATH", async () => {
    for (const [inheritEnv, expected] of [
      [true, process.env.HOME],
      [false, ''],
    ]) {
      const kit = scripted(
        'auth',
        'printf "%s|%s|%s|%s" "$HOME" "$PATH" "$A" "$B" > "$DIR/env"',
        { inheritEnv, env: { B: 'own' } },
        { 'env.A': '{domain}', 'env.B': 'global' },
      );
      await kit.login();
      expect(kit.read('env')).to.equal(`${expected}|${process.env.PATH}|example.org|own`);
    }
  });

  it('renames tokens: executable over feature over store', async () => {
    const args = ['<store>', '<feature>', '<own>', '{query}', '<lost>', '{password}', '{requester}'];
    const kit = scripted(
      'directory.search.byName',
      'echo "$@" > "$DIR/$2"',
      { args, token: { query: '<own>' } },
      {
        token: { domain: '<store>', type: '<lost>', query: '<lost>2' },
        'directory.token': { type: '<feature>', query: '<lost>3' },
      },
    );
    await kit.directory.search({ term: 'kim' }, { requester: '@a:example.org' });
    // With no byThreepid, byName serves for both.
    for (const by of ['name', 'threepid'])
      expect(kit.read(by)).to.equal(`example.org ${by} kim {query} <lost> {password} @a:example.org\n`);
  });

  it('finds nothing on a failure status or empty output, and reads JSON by default', async () => {
    for (const [printed, status, expected] of [
      ['', 0, []],
      ['rubbish', 1, []],
      [{ results: [{ user_id: 'kim' }, {}] }, 0, local('kim')],
    ]) {
      const found = await printing('directory.search.byName', printed, status).directory.search({ term: 'kim' });
      expect([ids(found), found.limited]).to.deep.equal([expected, false]);
    }
    for (const status of [0, 1])
      expect(await printing('profile.role', '\n', status).profile.get('kim')).to.equal(undefined);
  });

  for (const [printed, expected] of [
    ['kim\n', accepted],
    ['\nkim\n', accepted],
    ['uid\r\nkim\r\n', accepted],
    ['@admin:example.org\n', undefined],
    ['', undefined],
    ['localpart\n\n', undefined],
    ['kim\nlee\n', 'unavailable'],
    ['a\nb\nc\n', 'unavailable'],
  ]) {
    it(`reads a single lookup's plain ${JSON.stringify(printed)} as ${expected}`, async () => {
      const { identity } = printing('identity.lookup.single', printed, 0, { output: 'plain' });
      expect(
        await identity.lookup([email('k@corp.example')]).then(
          ([match]) => match?.userId,
          ({ code }) => code,
        ),
      ).to.equal(expected);
    });
  }

  for (const key of ['hashEnabled', 'hashLookup']) {
    it(`lists every mapping through the bulk executable with ${key}`, async () => {
      const create = (status) =>
        printing(
          'identity.lookup.bulk',
          'email\tk@corp.example\tmxid\t@k:example.org\nbroken\nemail\tno@corp.example\tmxid\t\n',
          status,
          { output: 'plain' },
          { [`identity.${key}`]: true },
        ).store;
      expect(await collect(create(0).identity.list(context()))).to.deep.equal([
        { threepid: email('k@corp.example'), id: '@k:example.org' },
      ]);
      expect(await rejection(collect(create(1).identity.list(context())))).to.be.instanceOf(UnavailableError);
    });
  }

  describe('listing', () => {
    const list = (body, executable, call = context()) =>
      collect(scripted('list', body, executable).store.users.list(call));

    it('is not bounded by the output cap', async () => {
      expect(await list(`yes '{"user_id":"kim"}' | head -n 50000`, { maxOutputBytes: 100 })).to.have.length(50_000);
    });

    it('skips and counts bad rows, and reads a last line that has no end', async () => {
      const call = context();
      const rows = await list(`printf '{"user_id":1,"keywords":["x"]}\\r\\n\\noops\\n{}\\n{"user_id":"b"}'`, {}, call);
      expect(rows).to.deep.equal([{ id: '1', keywords: ['x'] }, { id: 'b' }]);
      expect(call.logger.text('warn')).to.include('skipped 2');
    });

    it('does not count the time that a slow reader takes', async () => {
      let count = 0;
      for await (const row of scripted('list', `yes '{"user_id":"kim"}' | head -n 6000`, {
        timeout: 300,
      }).store.users.list(context())) {
        if (row && count++ === 0) await new Promise((resolve) => setTimeout(resolve, 600));
      }
      expect(count).to.equal(6000);
    });

    it('ends though a child is left holding the pipe', async () => {
      expect(await list(`echo '{"user_id":"a"}'; sleep 60 &`)).to.have.length(1);
    });

    for (const [fault, tail, said] of [
      ['exits with the failure status', 'exit 1', 'failure status 1'],
      ['is killed', 'kill -KILL $$', 'SIGKILL'],
      ['falls silent', 'sleep 60', 'printed nothing for 300 ms'],
      ['closes its output and hangs', 'exec >&-; sleep 60', 'did not exit'],
      ['prints an endless line', 'yes | tr -d "\\n"', 'a line of more than 1000 bytes'],
    ]) {
      it(`throws rather than end early when the program ${fault}`, async () => {
        expect(
          (await rejection(list(`echo '{"user_id":"a"}'; ${tail}`, { timeout: 300, maxOutputBytes: 1000 }))).message,
        ).to.include(said);
      });
    }

    it('throws when no row can be read', async () => {
      expect((await rejection(list('echo "Fatal error"'))).message).to.include('none of the 1 rows');
    });

    it('serves lookups when there is no lookup executable', async () => {
      const { identity } = scripted(
        'list',
        `echo '{"user_id":"kim","threepids":[{"medium":"email","address":"K@corp.example"}]}'`,
      );
      expect(
        (await identity.lookup([email('k@corp.example'), email('x@corp.example')])).map(({ userId }) => userId),
      ).to.deep.equal([accepted]);
    });
  });
});
