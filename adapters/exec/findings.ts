import { constants } from 'node:fs';
import { access, open, stat } from 'node:fs/promises';
import { basename, delimiter, resolve } from 'node:path';
import type { Finding } from '../../lib/contracts/store.js';
import type { Executable } from './executable.js';
import { fill, tokensIn } from './template.js';

const SHELL = /^(?:ba|da|a|k|z)?sh$/;

const isFile = (path: string): Promise<boolean> =>
  stat(path).then(
    (status) => status.isFile(),
    () => false,
  );
const mayRun = (path: string): Promise<boolean> =>
  access(path, constants.X_OK).then(
    () => true,
    () => false,
  );

async function firstLine(path: string): Promise<string> {
  const file = await open(path).catch(() => undefined);
  try {
    const { buffer, bytesRead } = (await file?.read({ buffer: Buffer.alloc(256) })) ?? {};
    return buffer?.toString('utf8', 0, bytesRead).split('\n')[0] ?? '';
  } finally {
    await file?.close();
  }
}

async function programFinding({ command, cwd, env }: Executable): Promise<Finding | undefined> {
  const own = env.get('PATH');
  const folders = command.includes('/') ? [''] : (own ? fill(own, {}) : (process.env.PATH ?? '')).split(delimiter);
  const candidates = folders.map((folder) => resolve(cwd, folder, command));
  const present = (await Promise.all(candidates.map(async (path) => ((await isFile(path)) ? path : [])))).flat();
  const [path] = (await Promise.all(present.map(async (each) => ((await mayRun(each)) ? each : [])))).flat();

  if (present.length === 0 && command.includes('/'))
    return { problem: `${command} does not exist.`, mend: 'Correct command.' };
  if (present.length === 0) {
    return {
      problem: `"${command}" is not on PATH.`,
      mend: 'Give a path, such as ./script, and put its arguments in args.',
    };
  }
  if (path === undefined) return { problem: `${command} is not executable.`, mend: 'Run chmod +x on it.' };

  const line = await firstLine(path);
  const interpreter = /^#!\s*(\S+)/.exec(line)?.[1];
  if (interpreter === undefined) return undefined;
  if (line.endsWith('\r')) return { problem: `${command} has Windows line ends.`, mend: 'Save it with plain ones.' };
  if (await isFile(resolve(cwd, interpreter))) return undefined;
  return { problem: `${command} needs ${interpreter}, which does not exist.`, mend: 'Correct its first line.' };
}

function settingFindings({ command, args, ignored }: Executable): Finding[] {
  const findings: Finding[] = ignored.map((setting) => ({
    problem: `${setting} is ignored.`,
    mend: setting === 'input.template' ? 'It needs input.type, and a bulk lookup takes none.' : 'Remove it.',
    warning: true,
  }));
  if (tokensIn(...args).includes('password')) {
    findings.push({
      problem: 'the password is in args, where other users of this machine can read it.',
      mend: 'Pass it by input or env.',
      warning: true,
    });
  }
  const script = args.find((_, at) => /^-\w*c$/.test(fill(args[at - 1] ?? [], {})));
  if (SHELL.test(basename(command)) && script && tokensIn(script).some((token) => token !== 'domain')) {
    findings.push({
      problem: 'a token stands in a shell script, so a user can run commands.',
      mend: 'Pass it as a later argument, and use "$1".',
    });
  }
  return findings;
}

/** What can be told about an executable without running it. */
export async function findingsOf(executable: Executable): Promise<Finding[]> {
  const findings = [(await programFinding(executable)) ?? [], settingFindings(executable)].flat();
  return findings.map((finding) => ({ ...finding, problem: `${executable.key}: ${finding.problem}` }));
}
