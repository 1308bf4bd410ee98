export type Dialect = 'postgresql' | 'mysql' | 'sqlite';

export interface Token {
  readonly kind: 'space' | 'text' | 'name' | 'word' | 'parameter' | 'sign';
  readonly source: string;
}

const BLOCK_COMMENT = String.raw`/\*[^]*?\*/`;
const PLAIN_TEXT = `'(?:[^']|'')*'`;
const QUOTED_NAME = `"(?:[^"]|"")*"`;
const BACKTICKS = '`(?:[^`]|``)*`';
const escaped = (quote: string): string => String.raw`${quote}(?:[^${quote}\\]|\\[^]|${quote}${quote})*${quote}`;

const RULES: Record<Dialect, Record<'space' | 'text' | 'name', string[]>> = {
  postgresql: {
    // Comments nest, which this follows for one level.
    space: ['--.*', String.raw`/\*(?:${BLOCK_COMMENT}|(?!/\*)[^])*?\*/`],
    text: [`[eE]${escaped("'")}`, PLAIN_TEXT, String.raw`(?<tag>\$(?:[\p{L}_][\p{L}\d_]*)?\$)[^]*?\k<tag>`],
    name: [QUOTED_NAME],
  },
  mysql: {
    space: [String.raw`--(?=\s|$).*`, '#.*', BLOCK_COMMENT],
    text: [escaped("'"), escaped('"')],
    name: [BACKTICKS],
  },
  sqlite: {
    space: ['--.*', BLOCK_COMMENT],
    text: [PLAIN_TEXT],
    name: [QUOTED_NAME, BACKTICKS, String.raw`\[[^\]]*\]`],
  },
};

const KINDS = ['space', 'text', 'name', 'word', 'parameter', 'sign'] as const;

/** Splits a query so that the pieces join up to it again, or gives `undefined` if a quote or a comment does not end. */
export function tokenise(query: string, dialect: Dialect): Token[] | undefined {
  const { space, text, name } = RULES[dialect];
  const patterns = {
    space: [String.raw`\s+`, ...space],
    text,
    name,
    word: [String.raw`[\p{L}\d_][\p{L}\d_$]*`],
    // As in JDBC, `??` is PostgreSQL's own operator.
    parameter: [dialect === 'postgresql' ? String.raw`\?(?!\?)` : String.raw`\?`],
    sign: [String.raw`\?\?|!?~~\*?|\|\||/\*|[^]`],
  };
  const pattern = new RegExp(KINDS.map((kind) => `(?<${kind}>${patterns[kind].join('|')})`).join('|'), 'guy');
  const tokens = Array.from(query.matchAll(pattern), ({ 0: source, groups }) => ({
    kind: KINDS.find((kind) => groups?.[kind] !== undefined) ?? 'sign',
    source,
  }));
  return tokens.some(({ kind, source }) => kind === 'sign' && ["'", '"', '`', '/*'].includes(source))
    ? undefined
    : tokens;
}
