import * as E from 'fp-ts/lib/Either.js';
import * as yaml from 'js-yaml';
import { ODD_SPACE, ODD_SPACE_MEND } from '../../lib/settings/unknown-key.js';
import type { Misread } from './encoding.js';

export interface YamlFile {
  /** Every scalar is text or null, so that `+4930123456` and `0123` keep their spelling until a codec reads them. */
  readonly text: unknown;
  /** The same with YAML's own numbers and booleans, for options that no codec of ours reads. */
  readonly typed: unknown;
  /** The line of a key, or of the nearest key above it that is in the file. */
  lineOf(path: readonly string[]): number | undefined;
}

// Far more than any setting has. Noting a line for each part of a longer key would take seconds.
const MAX_DOTTED_PARTS = 100;

const asText = (name: string): yaml.TagDefinition =>
  yaml.defineScalarTag(`tag:yaml.org,2002:${name}`, { resolve: (source) => source, identify: () => false });

const TEXT_SCHEMA = yaml.FAILSAFE_SCHEMA.withTags(
  yaml.nullCoreTag,
  yaml.mergeTag,
  ['int', 'float', 'bool'].map(asText),
);
const TYPED_SCHEMA = yaml.CORE_SCHEMA.withTags(yaml.mergeTag);

const MAX_ALIASED_VALUES = 100_000;

function lineFinder(source: string): (offset: number) => number {
  let [position, line] = [0, 1];
  return (offset) => {
    for (; position < offset; position++) if (source[position] === '\n') line++;
    return line;
  };
}

/** The line of each dotted path. Both spellings of a key, nested and dotted, give the same path. */
function linesOf(events: readonly yaml.Event[], source: string): Map<string, number> {
  const lines = new Map<string, number>();
  const lineAt = lineFinder(source);
  const open: { path: string; isMapping: boolean; count: number; key: string }[] = [];
  const join = (path: string, key: string): string => (path === '' ? key : `${path}.${key}`);

  for (const event of events) {
    if (event.type === yaml.EVENT_ID.POP) open.pop();
    if (event.type === yaml.EVENT_ID.POP || event.type === yaml.EVENT_ID.DOCUMENT) continue;
    const offset = 'start' in event ? event.start : 'valueStart' in event ? event.valueStart : event.anchorStart;
    const parent = open.at(-1);
    let path = '';
    if (parent) {
      const isValue = parent.isMapping && parent.count % 2 === 1;
      if (!parent.isMapping) parent.key = String(parent.count);
      else if (!isValue) parent.key = event.type === yaml.EVENT_ID.SCALAR ? yaml.getScalarValue(source, event) : '?';
      parent.count++;
      path = parent.path;
      for (const segment of parent.key.split('.', MAX_DOTTED_PARTS)) {
        path = join(path, segment);
        if (!isValue && (!lines.has(path) || path === join(parent.path, parent.key))) lines.set(path, lineAt(offset));
      }
    }
    if ('start' in event) open.push({ path, isMapping: event.type === yaml.EVENT_ID.MAPPING, count: 0, key: '' });
  }
  return lines;
}

/** Whether aliases blow the document up, or make it contain itself. */
function isBomb(document: unknown, ownValues: number): boolean {
  const pending = [document];
  for (let seen = 0; pending.length > 0; seen++) {
    if (seen + pending.length > ownValues + MAX_ALIASED_VALUES) return true;
    const value = pending.pop();
    if (typeof value === 'object' && value !== null) for (const child of Object.values(value)) pending.push(child);
  }
  return false;
}

/** js-yaml's own message quotes the lines around the fault, and its reason may quote a value: both can be secrets. */
function explain({ reason, mark }: yaml.YAMLException, source: string): Misread {
  const text = source.split('\n')[mark?.line ?? -1] ?? '';
  const key = /^[\s-]*([\w.-]+):(?:\s|$)/.exec(text)?.[1];
  const what = /alias|tag|anchor/.test(reason)
    ? 'a value starts with *, & or !'
    : reason.replace(/["'!].*$/s, '').trim();
  let mend = 'Put values that hold special characters in single quotes, and close every quote and bracket.';
  if (/^ *\t/.test(text) || reason.includes('tab ')) mend = 'Indent with spaces, not tabs.';
  else if (
    source
      .split('\n')
      .slice(0, (mark?.line ?? 0) + 1)
      .slice(-2)
      .some((line) => ODD_SPACE.test(line))
  )
    mend = ODD_SPACE_MEND;
  else if (reason.includes('duplicated')) mend = 'Keep one, or join the two.';
  else if (/indentation|multiline|end of the stream or/.test(reason)) {
    mend = 'Line it up with the keys beside it, check the line above, and quote any value that holds ": ".';
  }
  return { line: mark && mark.line + 1, message: `not valid YAML${key ? ` at key "${key}"` : ''}: ${what}. ${mend}` };
}

export function parseYaml(source: string): E.Either<Misread, YamlFile> {
  try {
    const events = yaml.parseEvents(source, {});
    const build = (schema: yaml.Schema): unknown[] =>
      yaml.constructFromEvents(events, { source, schema }).filter((document) => document !== null);
    const [text, ...more] = build(TEXT_SCHEMA);
    if (more.length > 0)
      return E.left({ message: 'the file holds several YAML documents. Remove the "---" between them.' });
    if (isBomb(text, events.length)) {
      return E.left({ message: `the file's aliases expand to more than ${MAX_ALIASED_VALUES} values. Use fewer.` });
    }

    const lines = linesOf(events, source);
    const lineOf = (path: readonly string[]): number | undefined =>
      path.length === 0 ? undefined : (lines.get(path.join('.')) ?? lineOf(path.slice(0, -1)));
    return E.right({
      text,
      typed: build(TYPED_SCHEMA)[0],
      lineOf: (path) => lineOf(path.join('.').split('.')),
    });
  } catch (error) {
    if (error instanceof yaml.YAMLException) return E.left(explain(error, source));
    throw error;
  }
}
