import { readFileSync } from 'node:fs';

/** The fenced code blocks of one language in a page of the manual, also those inside a list. */
export const blocksOf = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`^( *)\`\`\`${language}\\n(.*?)^\\1\`\`\`$`, 'gms'))].map(
    ([, indent, code]) => code.replace(new RegExp(`^${indent}`, 'gm'), ''),
  );
