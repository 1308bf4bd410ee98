import { accountsFeature } from './accounts/feature.js';
import { authFeature } from './auth/feature.js';
import { directoryFeature } from './directory/feature.js';
import { identityFeature } from './identity/feature.js';
import { oidcFeature } from './oidc/feature.js';
import { operationsFeature } from './operations/feature.js';
import { profileFeature } from './profile/feature.js';

/** Everything that a kit does, in the order in which `check` tries it. */
export const FEATURES = [
  authFeature,
  directoryFeature,
  identityFeature,
  profileFeature,
  oidcFeature,
  accountsFeature,
  operationsFeature,
] as const;

type Types = NonNullable<(typeof FEATURES)[number]['types']>;
type AllOf<Union> = (Union extends unknown ? (one: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The features' keys of the options. */
export type FeatureOptions = AllOf<Types['options']>;

/** The features' members of the kit. */
export type FeatureServices = AllOf<Types['services']>;
