import { UnavailableError } from '../../../lib/contracts/errors.js';
import type { Finding } from '../../../lib/contracts/store.js';
import { printable } from '../../../lib/runtime/message.js';
import { withMend } from '../../../lib/stores/finding.js';
import { orOutage } from '../../../lib/stores/link.js';

/** What was found of one link. */
export interface Line {
  readonly link: string;
  readonly status: 'ok' | 'warning' | 'fault';
  readonly message: string;
  readonly mend?: string;
}

export const ok = (link: string, message: string): Line => ({ link, status: 'ok', message });
export const warning = (link: string, message: string, mend?: string): Line => ({
  link,
  status: 'warning',
  message,
  mend,
});
export const fault = (link: string, message: string, mend?: string): Line => ({ link, status: 'fault', message, mend });

export const linesOf = (link: string, findings: readonly Finding[]): Line[] =>
  findings.map((finding) => (finding.warning ? warning : fault)(link, finding.problem, finding.mend));

/** A reason that knows its mend gives it in a second sentence. */
export const failure = (link: string, { reason }: UnavailableError): Line =>
  fault(link, reason, /[.;] [A-Z]/.test(reason) ? undefined : 'Check its settings, and look in its own log.');

/** A line for one call. `judge` may find fault with its answer. */
export async function attempt<T>(
  link: string,
  call: Promise<T>,
  judge: (answer: T, link: string) => Line = () => ok(link, 'answers'),
): Promise<Line> {
  const answer = await orOutage(call);
  return answer instanceof UnavailableError ? failure(link, answer) : judge(answer, link);
}

export const hasFault = (lines: readonly Line[]): boolean => lines.some(({ status }) => status === 'fault');

const LABELS = { ok: 'ok   ', warning: 'warn ', fault: 'FAULT' };

export function print(lines: readonly Line[], asJson: boolean): void {
  if (asJson) {
    console.log(JSON.stringify({ ok: !hasFault(lines), checks: lines }));
    return;
  }
  const width = Math.max(...lines.map(({ link }) => link.length));
  for (const { link, status, message, mend } of lines)
    console.log(printable(`${LABELS[status]}  ${link.padEnd(width)}  ${withMend(message, mend)}`));
}
