import type { State } from '../state/state.js';

export type RequireState = (feature: string) => boolean;

/** A warning, and no error: a config whose section for the feature used to be ignored must still start. */
export const stateRequirement =
  ({ missingMethods }: State, warn: (warning: string) => void): RequireState =>
  (feature) => {
    if (missingMethods.length === 0) return true;
    warn(
      `${feature}: switched off, because the state store has no ${missingMethods.join(' and no ')}. ` +
        'Use fileState or postgresqlState, or add what is missing to your store.',
    );
    return false;
  };
