import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { UnavailableError } from '../../../lib/index.js';
import { rejection } from '../../support/harness.js';
import { ids, local } from '../../support/stores.js';
import { allEnd, isRunning, scripted } from './scripts.js';

// The password says what to do. The display name is the worker's pid.
const WORKER = String.raw`
echo $$ >> "$DIR/pids"
while IFS= read -r line; do
  id=$(printf %s "$line" | sed 's/.*"request_id":"\([^"]*\)".*/\1/')
  reply() { printf '{"request_id":"%s",%s"display_name":"%s"}\n' "$id" "$1" $$; }
  case $line in
    *'"die"'*) exit 0 ;;
    *'"hang"'*) sleep 60 ;;
    *'"rubbish"'*) echo rubbish ;;
    *'"flood"'*) yes | tr -d '\n' ;;
    *'"no-echo"'*) echo '{"success":true}' ;;
    *'"vague"'*) reply '' ;;
    *'"twice"'*) reply '"success":true,'; sleep 0.1; reply '"success":true,' ;;
    *'"slow"'*) echo $$ >> "$DIR/slow"; sleep 0.05; reply '"success":true,' ;;
    *'"wrong'*) printf '%s\n' "$line" >&2; sleep 0.05; reply '"success":false,' ;;
    *) echo; reply '"success":true,' ;;
  esac
done < /dev/stdin`;

describe('a persistent executable', () => {
  const create = (options) => scripted('auth', WORKER, { persistent: true, concurrency: 1, ...options });
  const worker = async (kit, password = 'ok') => Number((await kit.login(password)).displayName);

  it('is started once, and ends on close', async () => {
    const kit = create();
    const pid = await worker(kit);
    expect([await kit.login('wrong'), await worker(kit)]).to.deep.equal([undefined, pid]);
    await kit.close();
    expect(isRunning(pid)).to.equal(false);
  });

  it('has a pool as large as concurrency', async () => {
    const kit = create({ concurrency: 3 });
    expect(new Set(await Promise.all(Array.from({ length: 12 }, () => worker(kit, 'slow')))).size).to.equal(3);
  });

  for (const fault of ['die', 'hang', 'rubbish', 'flood', 'no-echo']) {
    it(`fails one call on "${fault}", and is replaced`, async () => {
      const kit = create({ timeout: 600, maxOutputBytes: 10_000 });
      const first = await worker(kit);
      expect(await rejection(kit.login(fault))).to.be.instanceOf(UnavailableError);
      expect(await worker(kit)).not.to.equal(first);
      await allEnd([first]);
    });
  }

  it('logs nobody in without an explicit success', async () => {
    expect((await rejection(create().login('vague'))).message).to.include('without "success"');
  });

  it('never takes an extra line for the answer to the next call', async () => {
    const kit = create();
    await worker(kit, 'twice');
    expect(await kit.login('wrong').catch(() => undefined)).to.equal(undefined);
    const second = await worker(kit, 'twice');
    await allEnd([second]);
    expect(await kit.login('wrong')).to.equal(undefined);
  });

  it('drops the answer to a cancelled call, and ends a worker that does not give it soon', async () => {
    const kit = create({ timeout: '1h' });
    const first = await worker(kit);
    const cancel = new AbortController();
    const cancelled = rejection(kit.login('slow', 'kim', { signal: cancel.signal }));
    await kit.pids('slow');
    cancel.abort();
    await cancelled;
    expect(await kit.login('wrong')).to.equal(undefined);
    await rejection(kit.login('hang', 'kim', { signal: AbortSignal.timeout(100) }));
    await allEnd([first]);
  });

  it('lets a worker finish starting though its first call is cancelled', async () => {
    const kit = scripted('auth', `sleep 0.6\n${WORKER}`, { persistent: true, concurrency: 1 });
    await rejection(kit.login('slow', 'kim', { signal: AbortSignal.timeout(50) }));
    expect([await worker(kit)]).to.deep.equal(await kit.pids('slow'));
  });

  it('backs off from a program that keeps dying', async () => {
    const kit = scripted('auth', 'echo $$ >> "$DIR/pids"; echo "no database" >&2; exit 3', {
      persistent: true,
      timeout: 50,
    });
    for (let count = 0; count < 14; count++) await rejection(kit.login());
    expect((await kit.pids('pids')).length).to.be.within(2, 9);
    expect(kit.log.text('warn')).to.include('stderr: no database').and.include('exited with status 3');
  });

  it('keeps every password that it has seen out of the log', async () => {
    const kit = create();
    for (const password of ['wrong-first', 'wrong-second']) await kit.login(password);
    await sleep(20);
    expect(kit.log.text()).to.include('"password":"***"').and.not.include('wrong-');
  });

  it('adds request_id to a custom template, which can say who asks', async () => {
    const echo = `#!${process.execPath}
      require('readline').createInterface(process.stdin).on('line', (line) => {
        const { request_id, who } = JSON.parse(line);
        console.log(JSON.stringify({ request_id, results: [{ user_id: who }] }));
      });`;
    const kit = scripted('directory.search.byName', echo, {
      persistent: true,
      input: { template: '{\n"who": "{requester}"}' },
    });
    expect(ids(await kit.directory.search({ term: 'a' }, { requester: '@alice:example.org' }))).to.deep.equal(
      local('alice'),
    );
  });
});
