// A change is either of these. `path` says where, as in `KitOptions.server.port`.
export const addition = (path, what) => ({ isBreak: false, path, text: `${path}: ${what}` });
export const breaking = (path, what) => ({ isBreak: true, path, text: `${path}: ${what}` });

export const countBreaks = (changes) => changes.filter(({ isBreak }) => isBreak).length;

/** Of several ways to pair things up, the changes of the one that fits best. */
export const bestOf = (attempts) =>
  attempts.toSorted((a, b) => countBreaks(a) - countBreaks(b) || a.length - b.length)[0];
