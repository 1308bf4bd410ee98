import { type Dialect, type Token, tokenise } from './tokens.js';

/** How a value must be written to stand for itself where a `?` is. */
interface Parameter {
  /** The escape character, if the value ends up in a LIKE pattern. */
  escape?: string;
  /** The pattern has no `%` of its own. */
  isBare?: boolean;
}

/** The administrator's query, as a driver takes it. */
export interface Statement {
  readonly sql: string;
  readonly parameters: readonly Parameter[];
}

const LIKE = /^(?:i?like|!?~~\*?)$/i;
const ENDS_PATTERN =
  /^(?:and|or|xor|escape|order|group|having|limit|offset|fetch|union|except|intersect|then|when|else|end|as|asc|desc|from|where|is|join|left|right|inner|full|cross|window|for|[,=<>&])$/i;

/** The position after the last token of the pattern that begins at `start`. */
function endOfPattern(tokens: readonly Token[], start: number): number {
  let [depth, end] = [0, start];
  for (let at = start; at < tokens.length; at++) {
    const { kind, source } = tokens[at] as Token;
    if (kind === 'space') continue;
    const word = source.toLowerCase();
    const isFunction = /^(?:left|right)$/.test(word) && tokens[at + 1]?.source === '(';
    if (depth === 0 && (word === ')' || (ENDS_PATTERN.test(word) && !isFunction))) break;
    if (word === '(' || word === 'case') depth++;
    if (word === ')' || word === 'end') depth--;
    end = at + 1;
  }
  return end;
}

/** The parameters that make a column, rather than being compared with one. */
function selected(tokens: readonly Token[]): Token[] {
  const inList = [false];
  return tokens.filter(({ kind, source }) => {
    if (source === '(') inList.push(inList.at(-1) ?? false);
    else if (source === ')') inList.pop();
    else if (/^(?:select|values|from|where|on|having)$/i.test(source))
      inList[inList.length - 1] = /^[sv]/i.test(source);
    return kind === 'parameter' && inList.at(-1);
  });
}

/** Finds the parameters that are LIKE patterns. Returns the positions after which SQLite has to be told the escape. */
function markPatterns(tokens: readonly Token[], parameters: ReadonlyMap<Token, Parameter>): Set<number> {
  const solid = (some: readonly Token[]): Token[] => some.filter(({ kind }) => kind !== 'space');
  const lacksEscape = new Set<number>();
  for (const [at, token] of tokens.entries()) {
    if (!LIKE.test(token.source)) continue;
    const end = endOfPattern(tokens, at + 1);
    const pattern = solid(tokens.slice(at + 1, end));
    const own = pattern.filter(({ kind }) => kind === 'parameter');
    const namesColumn = pattern.some(
      ({ kind }, place) => (kind === 'word' || kind === 'name') && pattern[place + 1]?.source !== '(',
    );
    if (own.length === 0 && !namesColumn) continue;

    const [keyword, literal] = solid(tokens.slice(end));
    const hasEscape = keyword?.source.toLowerCase() === 'escape';
    const escape = hasEscape ? (/(.)['"]$/su.exec(literal?.source ?? '')?.[1] ?? '\\') : '\\';

    // A term may reach a pattern under a name, as in `WITH q AS (SELECT ? AS term)`.
    const reaching = own.length > 0 ? own : selected(tokens);
    if (!hasEscape && reaching.length > 0) lacksEscape.add(end - 1);
    const isBare = own.length === 1 && !pattern.some(({ kind, source }) => kind === 'text' && source.includes('%'));
    for (const each of reaching)
      Object.assign(parameters.get(each) ?? {}, own.length > 0 ? { escape, isBare } : { escape });
  }
  return lacksEscape;
}

/** The statement, or what is wrong with the query, as words that go on from its key. */
export function compile(query: string, dialect: Dialect): Statement | string {
  const tokens = tokenise(query, dialect);
  if (!tokens) return 'has a quote or a comment that does not end.';
  while (tokens.at(-1)?.kind === 'space' || tokens.at(-1)?.source === ';') tokens.pop();
  if (tokens.length === 0 || tokens.some(({ source }) => source === ';')) return 'must be one statement.';

  const parameters = new Map(
    tokens.filter(({ kind }) => kind === 'parameter').map((token): [Token, Parameter] => [token, {}]),
  );
  const lacksEscape = markPatterns(tokens, parameters);
  let count = 0;
  const pieces = tokens.map(({ kind, source }, at) => {
    // As text, as JDBC sends it: PostgreSQL cannot work out the type of one that is given to CONCAT.
    if (dialect === 'postgresql') return kind === 'parameter' ? ` $${++count}::text ` : source === '??' ? '?' : source;
    return dialect === 'sqlite' && lacksEscape.has(at) ? `${source} ESCAPE '\\' ` : source;
  });
  return { sql: pieces.join(''), parameters: [...parameters.values()] };
}

/** Where a pattern without a `%` of its own looks for the value. */
export type Reach = 'whole' | 'start' | 'anywhere';

/** The values to bind: one for each `?`, or one for all. None is a wildcard. */
export function bind({ parameters }: Statement, values: readonly string[], reach: Reach = 'whole'): string[] {
  return parameters.map(({ escape, isBare }, at) => {
    const value = values[Math.min(at, values.length - 1)] ?? '';
    if (escape === undefined) return value;
    const literal = Array.from(value, (letter) =>
      letter === '%' || letter === '_' || letter === escape ? escape + letter : letter,
    ).join('');
    return !isBare || reach === 'whole' ? literal : `${reach === 'anywhere' ? '%' : ''}${literal}%`;
  });
}
