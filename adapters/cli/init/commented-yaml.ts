import { dump } from 'js-yaml';

/** A comment, and the keys that it is about. Without any keys, it is left out. */
export type Block = readonly [comment: string, keys: object | false | undefined];

export const commentedYaml = (heading: string, blocks: readonly Block[]): string =>
  [
    heading.replace(/^/gm, '# ') + '\n',
    ...blocks.flatMap(([comment, keys]) =>
      // Through JSON, which drops what is undefined.
      keys ? `${comment.replace(/^/gm, '# ')}\n${dump(JSON.parse(JSON.stringify(keys)), { lineWidth: -1 })}` : [],
    ),
  ].join('\n');
