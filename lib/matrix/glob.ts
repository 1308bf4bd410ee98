/** Greedy, with one point to return to: a regular expression would backtrack without bound on several stars. */
function matchesGlob(glob: string, text: string): boolean {
  let [g, t, star, resume] = [0, 0, -1, 0];
  while (t < text.length) {
    if (glob[g] === '*') {
      star = g++;
      resume = t;
    } else if (glob[g] === '?' || glob[g] === text[t]) {
      g++;
      t++;
    } else if (star >= 0) {
      g = star + 1;
      t = ++resume;
    } else {
      return false;
    }
  }
  while (glob[g] === '*') g++;
  return g === glob.length;
}

/**
 * Tests user IDs against globs with `*` and `?`. These lists keep people out, so a doubtful glob matches more rather
 * than less: case is ignored, the `@` may be left out, and no server name means any server.
 */
export function userIdMatcher(globs: readonly string[]): (userId: string) => boolean {
  const patterns = globs.flatMap((written) => {
    const glob = written.toLowerCase().replace(/^(?![@*])/, '@');
    return glob.includes(':') ? [glob] : [glob, `${glob}:*`];
  });
  return (userId) => patterns.some((glob) => matchesGlob(glob, userId.toLowerCase()));
}
