import type { Finding } from '../contracts/store.js';

export const describeFinding = (store: string, { problem, mend }: Finding): string =>
  `${store}: ${mend === undefined ? problem : `${problem.replace(/(?<![.?])$/, '.')} ${mend}`}`;
