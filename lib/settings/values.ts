import { optional, scalar, type Setting, setting } from './setting.js';

/** Milliseconds, or text such as `500ms`, `10s`, `5m` or `2d 4h`. */
export type Duration = number | string;

const asText = (input: unknown): string | undefined =>
  typeof input === 'string' ? input : typeof input === 'number' ? String(input) : undefined;

function asNumber(input: unknown): number | undefined {
  const spelling = asText(input)?.trim();
  return spelling !== undefined && /^[+-]?(?:\d+\.?\d*|\.\d+)$/.test(spelling) ? Number(spelling) : undefined;
}

/** A value that is written as text, which `parse` reads without the spaces around it. */
export function textual<A>(expected: string, parse: (text: string) => A | undefined): Setting<A> {
  return scalar(expected, (input) => {
    const given = asText(input);
    return given === undefined ? undefined : parse(given.trim());
  });
}

/** Any text, exactly as given. */
export const text: Setting<string> = scalar('text', asText);

export const word: Setting<string> = textual('text that is not empty', (given) => given || undefined);

export const flag: Setting<boolean> = scalar('true or false', (input) => {
  if (typeof input === 'boolean') return input;
  const given = asText(input)?.trim() ?? '';
  return /^(?:true|yes|y|on|1)$/i.test(given) ? true : /^(?:false|no|n|off|0)$/i.test(given) ? false : undefined;
});

export function integer(min: number, max = Number.MAX_SAFE_INTEGER): Setting<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
  return scalar(`a whole number, ${range}`, (input) => {
    const value = asNumber(input);
    return value !== undefined && Number.isInteger(value) && value >= min && value <= max ? value : undefined;
  });
}

export const positiveNumber: Setting<number> = scalar('a number above 0', (input) => {
  const value = asNumber(input);
  return value !== undefined && value > 0 ? value : undefined;
});

export function oneOf<const A extends string>(...choices: A[]): Setting<A> {
  const find = (given: string): A | undefined => choices.find((choice) => choice.toLowerCase() === given.toLowerCase());
  return { ...textual(`one of ${choices.join(', ')}`, find), choices };
}

const UNITS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const SPAN = /(\d+(?:\.\d+)?) *(ms|s|m|h|d) */g;

function milliseconds(given: string): number | undefined {
  if (given === '' || given.replace(SPAN, '') !== '') return asNumber(given);
  return [...given.matchAll(SPAN)].reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNITS[unit] ?? 0), 0);
}

/** The default longest is what a timer can hold: Node fires a longer one at once. */
export function duration({ zero = false, days = 24 } = {}): Setting<number> {
  return textual(`a duration such as 500ms, 10s or 2d 4h, ${zero ? '' : 'above 0 and '}at most ${days}d`, (given) => {
    const value = milliseconds(given.toLowerCase());
    return value !== undefined && value >= (zero ? 0 : 1) && value <= days * 86_400_000 ? Math.round(value) : undefined;
  });
}

export function parseHttpUrl(given: string): URL | undefined {
  return /^https?:\/\/[^/]/i.test(given) && URL.canParse(given) ? new URL(given) : undefined;
}

/** An address to which paths are appended. */
export const baseUrl = textual('an http:// or https:// address without a query', (given) => {
  const url = parseHttpUrl(given);
  return url && !/[?#]/.test(given) ? url.href.replace(/\/+$/, '') : undefined;
});

/** An object handed over in code, recognised by its methods. */
export function part<A>(expected: string, ...methods: (keyof A & string)[]): Setting<A> {
  return scalar(expected, (input) =>
    methods.every((method) => typeof (input as Record<string, unknown>)[method] === 'function')
      ? (input as A)
      : undefined,
  );
}

export function callback<A>(): Setting<A> {
  return scalar('a function, which only code can give', (input) =>
    typeof input === 'function' ? (input as A) : undefined,
  );
}

const token = textual('printable ASCII text that is not empty', (text) => (/^[ -~]+$/.test(text) ? text : undefined));

/** A secret as it can stand in a header. An empty one is a mistake, such as a variable that was not filled in. */
export const optionalToken = setting<string | undefined>(
  (input, context) => (input === '' ? token : optional(token)).validate(input, context),
  token,
);
