import { distance } from 'fastest-levenshtein';
import * as t from 'io-ts';
import { type Fields, pathOf, type Setting } from './setting.js';

/** Text that was copied from a web page looks right and is not. */
export const ODD_SPACE = /(?! )\p{Zs}/u;
export const ODD_SPACE_MEND = 'There is a no-break space here, as in text copied from a web page. Type a plain one.';

const bare = (key: string): string => key.toLowerCase().replace(/[_-]/g, '');

function nearest(key: string, known: readonly string[]): string | undefined {
  const allowed = Math.max(key.length > 3 ? 2 : 1, Math.floor(key.length / 3));
  return known
    .map((name) => ({ name, edits: distance(bare(key), bare(name)) }))
    .filter(({ edits }) => edits <= allowed)
    .sort((a, b) => a.edits - b.edits)[0]?.name;
}

function homesOf(key: string, fields: Fields | undefined, path: readonly string[]): string[][] {
  return Object.entries(fields ?? {}).flatMap(([name, codec]) =>
    name === key ? [[...path]] : homesOf(key, codec.fields, [...path, name]),
  );
}

/** Where a wrongly indented key belongs: the shallowest place for it, looking outwards from where it stands. */
function properHome(key: string, context: t.Context): string[] | undefined {
  for (let depth = context.length; depth > 0; depth--) {
    const { fields } = context[depth - 1]?.type as Setting<unknown>;
    const homes = homesOf(key, fields, pathOf(context.slice(0, depth)));
    if (homes.length > 0) return homes.sort((a, b) => a.length - b.length)[0];
  }
  return undefined;
}

function advice(key: string, fields: Fields, context: t.Context): string {
  const similar = nearest(key, Object.keys(fields));
  const home = properHome(key, context);
  const place = home && (home.length > 0 ? `under "${home.join('.')}"` : 'at the top level');
  if (similar !== undefined) return `Did you mean "${similar}"${place ? `, or does it belong ${place}` : ''}?`;
  if (place) return `It belongs ${place}, as "${[...home, key].join('.')}": check its indentation.`;
  return `The keys here are: ${Object.keys(fields).join(', ')}.`;
}

/** The failure for a key that a section does not have, with the likeliest mend. */
export function unknownKey(key: string, fields: Fields, parent: t.Context): t.Validation<never> {
  // In `{password:hunter2}` the missing space makes the secret part of the key.
  const name = /^[\p{L}\p{N}_-]*/u.exec(key)?.[0] ?? '';
  const path = [...pathOf(parent), name === key ? key : `${name}…`].join('.');
  let mend = Object.hasOwn(fields, name) ? 'Put a colon and a space after it.' : advice(name, fields, parent);
  if (ODD_SPACE.test(key)) mend = ODD_SPACE_MEND;
  return t.failure(undefined, t.appendContext(parent, key, t.unknown), `unknown key "${path}". ${mend}`);
}
