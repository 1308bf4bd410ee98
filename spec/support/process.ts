import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { expect } from 'chai';
import { later, until } from './harness.js';

export const COMMAND = resolve('dist/adapters/cli/main.js');

/** Starts a program and gathers its output. The caller must `stop` it, or await `exited`. An `input` of `null` is left open. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, {
    ...options,
    env: { ...process.env, ...options.env },
    stdio: [options.input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
  });
  if (options.input !== null) child.stdin?.end(options.input);
  const run = {
    child,
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([status, signal]) => status ?? signal),
    /** Waits for a condition, and fails with the output if the program ends first. */
    ready: (probe, timeout) =>
      until(async () => {
        if (child.exitCode !== null || child.pid === undefined)
          throw new Error(`${command} ended:\n${run.stdout}${run.stderr}`);
        return probe();
      }, timeout),
    says: (pattern) => run.ready(() => pattern.exec(run.stdout + run.stderr)),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return run.exited;
    },
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
  return run;
}

export async function runCommand(args, options) {
  const run = launch(process.execPath, [COMMAND, ...args], options);
  const status = await run.exited;
  return { status, stdout: run.stdout, stderr: run.stderr };
}

/** Starts `serve`, and resolves once it listens. */
export async function startServer(config, options) {
  const run = launch(process.execPath, [COMMAND, 'serve', '-c', config, ...(options?.args ?? [])], options);
  const [, url] = await run.says(/listening on (\S+)/);
  return Object.assign(run, { url });
}

/** What Node prints for these arguments. It must exit with 0. */
export async function nodeOutput(args, options) {
  const run = launch(process.execPath, args, options);
  later(run.stop);
  expect(await run.exited, run.stdout + run.stderr).to.equal(0);
  return run.stdout;
}
