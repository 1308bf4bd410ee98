import type { CallContext } from '../contracts/call.js';
import { UnavailableError } from '../contracts/errors.js';
import type { Finding } from '../contracts/store.js';
import { type Link, orOutage } from './link.js';

/** What `check` found of one link. */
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

/** A line for one call through a link, named after both. */
export function tryCall<T>(
  link: Link<unknown>,
  operation: string,
  run: (context: CallContext) => Promise<T>,
  judge?: (answer: T, link: string) => Line,
): Promise<Line> {
  return attempt(`${link.name} ${operation}`, link.call(operation, {}, run), judge);
}

export const hasFault = (lines: readonly Line[]): boolean => lines.some(({ status }) => status === 'fault');
