import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createKit } from 'matrix-identity-kit';
import { execStore } from 'matrix-identity-kit/exec';
import { inTurns, table, target } from './measure.js';

const root = mkdtempSync(join(tmpdir(), 'kit-bench-'));
const shell = join(root, 'login.sh');
const python = join(root, 'login.py');
// The interpreter itself: a version manager's shim would slow each start, and flatter the ratio.
const interpreter = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();
writeFileSync(
  shell,
  '#!/bin/sh\nread -r user; read -r _; read -r _; read -r password\n[ "$user:$password" = kim:secret ]\n',
  { mode: 0o755 },
);
writeFileSync(
  python,
  `import json, sys
for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"request_id": request.get("request_id"), "success": request["password"] == "secret"}), flush=True)
`,
);

const kits = [];
function throughKit(auth) {
  const kit = createKit({ domain: 'example.org', stores: [execStore({ auth })] });
  kits.push(kit);
  return async () => {
    if (!(await kit.auth.authenticate({ user: 'kim', password: 'secret' }))) throw new Error('refused');
  };
}

async function plainSpawn() {
  const child = spawn(shell);
  child.stdin.end('kim\nexample.org\n@kim:example.org\nsecret\n');
  child.stdout.resume();
  child.stderr.resume();
  if ((await once(child, 'close'))[0] !== 0) throw new Error('refused');
}

const script = { command: interpreter, args: [python], input: 'json', output: 'json' };
const load = { ms: 1500, warmUps: 1, watchLoop: true };
const results = {
  ...(await inTurns(
    {
      'Shell script, plain `spawn` loop': plainSpawn,
      'Shell script, the kit': throughKit({ command: shell, input: 'plain' }),
    },
    { ...load, rounds: 9 },
  )),
  ...(await inTurns(
    {
      'Python, started for each call': throughKit(script),
      'Python, persistent': throughKit({ ...script, persistent: true }),
    },
    { ...load, rounds: 3 },
  )),
};
await Promise.all(kits.map((kit) => kit.close()));
rmSync(root, { recursive: true });

table(
  ['Login', 'Calls/s', 'Event-loop delay, p99 ms'],
  Object.entries(results).map(([name, { rate, delay }]) => [name, rate, delay]),
);
const [plain, kit, perCall, persistent] = Object.values(results);
target('rate against plain spawn', kit.rate / plain.rate, { atLeast: 1.5 });
target('event-loop delay at p99, ms', kit.delay, { atMost: 5 });
target('persistent against per call', persistent.rate / perCall.rate, { atLeast: 30 });
