import { createRequire } from 'node:module';
import { once } from '../runtime/once.js';

interface OpenCC {
  Converter(options: { from: string; to: string }): (text: string) => string;
}

// Its tables take 100 KB, which only those with Chinese or Japanese names should pay for.
const converter = once(() => ({
  convert: (createRequire(import.meta.url)('opencc-js/t2cn') as OpenCC).Converter({ from: 'tw', to: 'cn' }),
  known: new Map<string, string>(),
}));

/** A Chinese character in its simplified form. One at a time, so that the beginning of a name folds as the whole does. */
export function simplified(character: string): string {
  const { convert, known } = converter();
  let simple = known.get(character);
  if (simple === undefined) known.set(character, (simple = convert(character)));
  return simple;
}
