import { section } from '../../lib/settings/section.js';
import { optional, refine, type Setting, withDefault } from '../../lib/settings/setting.js';
import { flag, integer, word } from '../../lib/settings/values.js';
import { type Origin, storeFields } from '../wire/store-settings.js';
import { type Executable, executableOf } from './executable.js';
import {
  defaultFields,
  executable,
  executableFields,
  type GivenDefaults,
  type GivenExecutable,
} from './executable-settings.js';

const featureFields = { ...defaultFields, enabled: optional(flag) };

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
