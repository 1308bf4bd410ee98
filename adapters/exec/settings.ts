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
import { duration, flag, integer, oneOf, text, word } from '../../lib/settings/values.js';
import { type Origin, storeFields } from '../wire/store-settings.js';
import { type Executable, executableOf } from './executable.js';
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

const defaultFields = {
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
  streamSection.fields,
);

const statuses = optional(list(integer(0, 255)));

const executableFields = {
  ...defaultFields,
  command: optional(refine(text, (command) => command.trim() || undefined)),
  args: setting((input, context) => list(tokenText).validate(isMapping(input) ? [input] : input, context)),
  input: stream,
  output: stream,
  exit: section({ success: statuses, failure: statuses }),
  allowLeadingDash: withDefault(flag, false),
  persistent: withDefault(flag, false),
  concurrency: optional(integer(1, 1024)),
};

const executable = section(executableFields);
const featureFields = { ...defaultFields, enabled: optional(flag) };

export type GivenDefaults = Pick<GivenExecutable, keyof typeof defaultFields>;
export type GivenExecutable = ValueOf<typeof executable>;

export interface ExecSettings {
  readonly name: string;
  /** The ones that have a command, and whose feature is on. */
  readonly executables: Readonly<
    Record<
      'auth' | 'byName' | 'byThreepid' | 'single' | 'bulk' | 'displayName' | 'threePid' | 'role' | 'list',
      Executable | undefined
    >
  >;
  readonly indexed: boolean;
  readonly identityOn: boolean;
  readonly bulkListsAll: boolean;
  readonly concurrency: number | undefined;
  readonly maxQueue: number;
  readonly launchers: number;
}

export function execSettings(origin: Origin): Setting<ExecSettings> {
  const fields = section({
    ...storeFields('exec', origin),
    ...defaultFields,
    auth: section({ ...executableFields, ...featureFields }),
    directory: section({ ...featureFields, search: section({ byName: executable, byThreepid: executable }) }),
    identity: section({
      ...featureFields,
      lookup: section({ single: executable, bulk: executable }),
      hashEnabled: optional(flag),
      hashLookup: optional(flag),
      // ma1sd ordered stores by this. Here their order in the file does.
      priority: optional(word),
    }),
    profile: section({ ...featureFields, displayName: executable, threePid: executable, role: executable }),
    list: executable,

    concurrency: optional(integer(1, 1024)),
    maxQueue: withDefault(integer(0), 1000),
    launchers: withDefault(integer(0, 64), 2),
  });

  return refine(fields, (given, reject): ExecSettings => {
    const { name, auth, directory, identity, profile, concurrency, maxQueue, launchers } = given;
    const isOn = (feature: { enabled: boolean | undefined }): boolean => feature.enabled ?? given.enabled;
    const resolve = (
      key: string,
      own: GivenExecutable,
      ...features: (GivenDefaults & { enabled: boolean | undefined })[]
    ): Executable | undefined =>
      features.every(isOn) ? executableOf(key, own, [given, ...features], origin.directory, reject) : undefined;
    const indexed = isOn(directory) && given.index;
    return {
      name,
      executables: {
        auth: resolve('auth', auth, auth),
        byName: resolve('directory.search.byName', directory.search.byName, directory),
        byThreepid: resolve('directory.search.byThreepid', directory.search.byThreepid, directory),
        single: resolve('identity.lookup.single', identity.lookup.single, identity),
        bulk: resolve('identity.lookup.bulk', identity.lookup.bulk, identity),
        displayName: resolve('profile.displayName', profile.displayName, profile),
        threePid: resolve('profile.threePid', profile.threePid, profile),
        role: resolve('profile.role', profile.role, profile),
        list: indexed || isOn(identity) ? resolve('list', given.list) : undefined,
      },
      indexed,
      identityOn: isOn(identity),
      bulkListsAll: identity.hashEnabled ?? identity.hashLookup ?? false,
      concurrency,
      maxQueue,
      launchers,
    };
  });
}
