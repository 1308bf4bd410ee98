import { resolve } from 'node:path';
import type { StateStore } from '../../lib/contracts/state-store.js';
import { section } from '../../lib/settings/section.js';
import { type Fields, isAbsent, optional, type Problem, refine, type Setting } from '../../lib/settings/setting.js';
import { word } from '../../lib/settings/values.js';
import { fileState } from '../state/file-state.js';
import type * as postgresqlModule from '../state/postgresql-state.js';
import { valueAt } from './variables.js';

export type PostgresqlModule = typeof postgresqlModule;

/** The state, and what `check` needs in order to try it. */
export type Storage = { readonly warnings: readonly Problem[] } & (
  { readonly state: StateStore; readonly path: string } | postgresqlModule.PostgresqlStorage
);

const UNUSED_PATH: Problem = {
  path: ['storage', 'path'],
  message: '"storage.path" is ignored, since the state is in storage.postgresql. Nothing is copied from the folder.',
};

/** Its code is loaded only for a config that asks for it. */
export const loadPostgresql = async (document: unknown): Promise<PostgresqlModule | undefined> =>
  isAbsent(valueAt(document, 'storage', 'postgresql')) ? undefined : import('../state/postgresql-state.js');

/** `ignored` are ma1sd's keys. They name ma1sd's own database, and must never switch ours on. */
export function storageSection(
  directory: string,
  module: PostgresqlModule | undefined,
  ignored: Fields,
): Setting<Storage> {
  const fields = section({
    ...(ignored as object),
    path: optional(word),
    postgresql: module?.postgresqlSetting('storage.postgresql', directory) ?? refine(section({}), () => undefined),
  });
  return refine(fields, ({ path: given, postgresql }): Storage => {
    if (postgresql) return { ...postgresql, warnings: given === undefined ? [] : [UNUSED_PATH] };
    const path = resolve(directory, given ?? 'state');
    return { state: fileState({ path }), path, warnings: [] };
  });
}
