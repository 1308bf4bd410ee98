import { dictionary, STRAY_KEY } from '../../lib/settings/section.js';
import { optional, refine, type Setting, withDefault } from '../../lib/settings/setting.js';
import { type Duration, duration, integer, text } from '../../lib/settings/values.js';
import { DEFAULT_REPLY_BYTES } from './store-settings.js';
import { type TlsOptions, tlsSetting } from './tls-settings.js';

/** How a server is called. */
export interface HttpOptions {
  /** For one call; 10 s by default. */
  readonly timeout?: Duration;
  /** Bytes in one reply, once unpacked; 16 MiB by default. */
  readonly maxResponseBytes?: number;
  /** Requests at once; 256 by default. */
  readonly maxConnections?: number;
  /** Calls that may wait for their turn; 1,000 by default. */
  readonly maxQueue?: number;
  /** Sent with every request, such as `Authorization`. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly tls?: TlsOptions;
}

export interface HttpSettings extends Required<HttpOptions> {
  readonly timeout: number;
}

const headers = refine(dictionary(optional(text)), (given, reject) => {
  if (Object.values(given).includes(undefined)) reject('', STRAY_KEY);
  const entries = Object.entries(given).map(([name, value = '']) => {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) reject('', 'holds a key that is no header name. Write "Name: value".');
    else if (!/^[ -~\t]*$/.test(value.trim())) reject(name, 'must be printable ASCII on one line.');
    return [name.toLowerCase(), value.trim()] as const;
  });
  return Object.fromEntries(entries);
});

export function httpFields(directory: string): { [K in keyof HttpSettings]: Setting<HttpSettings[K]> } {
  return {
    timeout: withDefault(duration(), 10_000),
    maxResponseBytes: withDefault(integer(1), DEFAULT_REPLY_BYTES),
    maxConnections: withDefault(integer(1), 256),
    maxQueue: withDefault(integer(0), 1000),
    headers,
    tls: tlsSetting(directory),
  };
}
