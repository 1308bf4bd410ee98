/** The names under which the kit's own parts stand in errors, logs and metrics. No store gets one of them. */
export const HOMESERVER = 'homeserver';
export const INDEX = 'index';
export const STATE = 'state';
