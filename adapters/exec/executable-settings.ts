import { dictionary, isMapping, list, section } from '../../lib/settings/section.js';
import {
  optional,
  refine,
  scalar,
  type Setting,
  setting,
  type ValueOf,
  withDefault,
} from '../../lib/settings/setting.js';
import { duration, flag, integer, oneOf, text } from '../../lib/settings/values.js';
import type { TokenName } from './options.js';
import { TOKEN_NAMES } from './template.js';

// Unquoted, YAML reads {localpart} as a mapping.
const tokenText = scalar("text without NUL. Put a token in quotes: '{localpart}'", (input) =>
  (typeof input === 'string' || typeof input === 'number') && !String(input).includes('\0') ? String(input) : undefined,
);

const token = refine(tokenText, (spelling, reject) => {
  if (spelling === '') reject('', 'must not be empty.');
  return spelling;
});

const env = refine(dictionary(withDefault(tokenText, '')), (variables, reject) => {
  if (Object.keys(variables).some((name) => !/^[^=\0]+$/.test(name)))
    reject('', 'holds a key that is no variable name. Write "NAME: value".');
  return variables;
});

export const defaultFields = {
  token: section(
    Object.fromEntries(TOKEN_NAMES.map((name) => [name, optional(token)])) as Record<
      TokenName,
      Setting<string | undefined>
    >,
  ),
  env,
  inheritEnv: optional(flag),
  timeout: optional(duration()),
  maxOutputBytes: optional(integer(1)),
};

const streamSection = section({
  type: optional(refine(oneOf('json', 'plain', 'multilines'), (type) => (type === 'json' ? type : 'plain'))),
  template: optional(tokenText),
});

/** mxisd's first manual wrote `output: json`. */
const stream = setting(
  (input, context) => streamSection.validate(typeof input === 'string' ? { type: input } : input, context),
  streamSection,
);

const statuses = optional(list(integer(0, 255)));

export const executableFields = {
  ...defaultFields,
  command: optional(refine(text, (command) => command.trim() || undefined)),
  args: setting((input, context) => list(tokenText).validate(isMapping(input) ? [input] : input, context), {
    item: { ...tokenText, expected: undefined },
  }),
  input: stream,
  output: stream,
  exit: section({ success: statuses, failure: statuses }),
  allowLeadingDash: withDefault(flag, false),
  persistent: withDefault(flag, false),
  concurrency: optional(integer(1, 1024)),
};

export const executable = section(executableFields);

export type GivenDefaults = Pick<GivenExecutable, keyof typeof defaultFields>;
export type GivenExecutable = ValueOf<typeof executable>;
