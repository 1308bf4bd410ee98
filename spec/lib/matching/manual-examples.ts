import { readFileSync } from 'node:fs';
import { email, phone } from '../../support/stores.js';

/** The rows of the table of matches in docs/search.md. */
export const examples = [
  ...readFileSync('docs/search.md', 'utf8').matchAll(/^\|[^|]*\|[^|]*\| `(.+)` \| (.+) \| (.+) \|$/gm),
].map(([, term, name, says]) => ({ term, name, says }));

export const examplePeople = [...new Set(examples.map(({ name }) => name))].map((displayName, at) =>
  displayName === 'Kim Park'
    ? { id: 'kim', displayName, threepids: [email('kim@corp.example'), phone('+442079460018')] }
    : { id: `u${at}`, displayName },
);

export const idOf = (name) => examplePeople.find(({ displayName }) => displayName === name).id;
