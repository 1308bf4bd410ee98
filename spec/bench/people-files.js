// People and what is typed for them, as files, so that a measured process holds only what its engine keeps.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Gives the paths of the two files. */
export async function writePeople(root, count) {
  const { keystrokes, people, seeded } = await import('./people.js');
  const users = Array.from(people(count), ({ user }) => user);
  const { pick } = seeded(3);
  const names = Array.from({ length: 2000 }, () => pick(users).displayName);
  const paths = [join(root, `${count}`), join(root, `${count}-terms`)];
  writeFileSync(paths[0], users.map((user) => `${JSON.stringify(user)}\n`).join(''));
  writeFileSync(paths[1], JSON.stringify(keystrokes(names)));
  return paths;
}

export function readPeople([usersFile, termsFile]) {
  const lines = readFileSync(usersFile);
  return {
    terms: JSON.parse(readFileSync(termsFile, 'utf8')),
    /** Parsed as they are listed, as from a real backend. */
    *listed() {
      for (let start = 0, end; (end = lines.indexOf('\n', start)) >= 0; start = end + 1)
        yield JSON.parse(lines.toString('utf8', start, end));
    },
  };
}
