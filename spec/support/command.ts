import { mock } from 'node:test';
import { command } from '../../adapters/cli/command.js';

/** As `runCommand`, but in this process, which saves half a second. It is no use for a test of stdin, signals or the environment. */
export async function callCommand(args) {
  const output = { stdout: '', stderr: '' };
  const writes = Object.keys(output).map((name) =>
    mock.method(process[name], 'write', (text) => {
      output[name] += text;
      return true;
    }),
  );
  try {
    const status = await command(args);
    return { status, ...output };
  } finally {
    for (const write of writes) write.mock.restore();
  }
}
