import { UnavailableError } from '../contracts/errors.js';
import type { Finding } from '../contracts/store.js';
import { messageOf } from '../runtime/message.js';

/** What went wrong, without the name of the store. */
export const reasonOf = (error: unknown): string =>
  error instanceof UnavailableError ? error.reason : messageOf(error);

export const withMend = (problem: string, mend: string | undefined): string =>
  mend === undefined ? problem : `${problem.replace(/(?<![.?])$/, '.')} ${mend}`;

export const describeFinding = (store: string, { problem, mend }: Finding): string =>
  `${store}: ${withMend(problem, mend)}`;
