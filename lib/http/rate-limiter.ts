import { boundedMap } from '../runtime/bounded-map.js';
import { section } from '../settings/section.js';
import { type Setting, setting, withDefault } from '../settings/setting.js';
import { flag, integer, positiveNumber } from '../settings/values.js';
import { MatrixError } from './matrix-error.js';

/** A token bucket for each user, or `false` for no limit. */
export type RateLimitOptions = false | { readonly perSecond?: number; readonly burst?: number };

type RateLimit = false | { readonly perSecond: number; readonly burst: number };

const MAX_BUCKETS = 50_000;

export function rateLimitSetting(perSecond: number, burst: number): Setting<RateLimit> {
  const bucket = section({ perSecond: withDefault(positiveNumber, perSecond), burst: withDefault(integer(1), burst) });
  return setting<RateLimit>((input, context) => {
    const on = flag.decode(input);
    if (on._tag === 'Left') return bucket.validate(input, context);
    return on.right ? bucket.validate({}, context) : { _tag: 'Right', right: false };
  }, bucket);
}

/** Charges a user, or throws the 429. A trial only throws. */
export type RateLimiter = (userId: string, cost?: number, how?: { readonly isTrial: boolean }) => void;

export function rateLimiter(limit: RateLimit): RateLimiter {
  if (!limit) return () => undefined;
  const { perSecond, burst } = limit;
  const buckets = boundedMap<{ left: number; at: number }>(MAX_BUCKETS);

  return (userId, cost = 1, how) => {
    const at = performance.now();
    const bucket = buckets.get(userId) ?? { left: burst, at };
    const left = Math.min(burst, bucket.left + ((at - bucket.at) / 1000) * perSecond);
    // A request that is larger than the bucket takes a full one and leaves a debt, rather than never fitting.
    const lacking = Math.min(cost, burst) - left;
    if (lacking <= 0) {
      if (!how?.isTrial) buckets.set(userId, { left: left - cost, at });
      return;
    }
    const wait = Math.ceil((lacking / perSecond) * 1000);
    const headers = { 'retry-after': String(Math.ceil(wait / 1000)) };
    throw new MatrixError(429, 'M_LIMIT_EXCEEDED', 'Too many requests.', { retry_after_ms: wait }, headers);
  };
}

/** Whether a charge went through, for what is to be left out rather than answered with a 429. */
export function isWithinLimits(charge: () => void): boolean {
  try {
    charge();
    return true;
  } catch (error) {
    if (error instanceof MatrixError) return false;
    throw error;
  }
}
