import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isListening } from '../support/ports.js';

/** Runs `work` with a temporary folder and a way to start servers, which are stopped afterwards. */
export async function withServers(work) {
  const root = mkdtempSync(join(tmpdir(), 'kit-bench-'));
  const stops = [];
  // PostgreSQL does not run as root.
  chmodSync(root, 0o755);
  /** Resolves, to the process, once `port` is open. */
  async function start(command, args, port, options = {}) {
    const child = spawn(command, args, { stdio: 'ignore', ...options });
    const exited = once(child, 'exit');
    const stop = () => (child.kill('SIGINT'), exited);
    stops.push(stop);
    while (!(await isListening(port))) {
      if (child.exitCode !== null) throw new Error(`${command} ${args.join(' ')} ended`);
      await sleep(5);
    }
    return Object.assign(child, { stop });
  }
  try {
    return await work({ root, start });
  } finally {
    for (const stop of stops.reverse()) await stop();
    rmSync(root, { recursive: true, force: true });
  }
}
