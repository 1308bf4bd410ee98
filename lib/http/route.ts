/** A request, the same whether it came through `node:http` or as a fetch `Request`. */
export interface HttpRequest {
  readonly method: string;
  /** Still percent-encoded. */
  readonly path: string;
  /** Without the `?`. */
  readonly query: string;
  readonly remoteAddress: string | undefined;
  /** Fires when the client hangs up. */
  readonly signal: AbortSignal;
  /** `name` is in lower case. */
  header(name: string): string | undefined;
  /** The bytes, or what the host application has already parsed them into. Rejects past `limit` bytes. */
  body(limit: number): Promise<Uint8Array | { readonly parsed: unknown }>;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

export interface Route {
  readonly method: string;
  /** With `:name` for a parameter. */
  readonly path: string;
  /** The status for an `UnavailableError`; 502 by default. */
  readonly outageStatus?: number;
  handle(request: HttpRequest, params: Readonly<Record<string, string>>): Promise<Reply>;
}

/** Marks the kit's own calls to the homeserver, so that one which a reverse proxy hands back to it goes no further. */
export const LOOP_HEADER = 'x-matrix-identity-kit';

export const json = (status: number, body: unknown, headers?: Reply['headers']): Reply => ({
  status,
  headers,
  body: JSON.stringify(body),
});

export const ok = (body: unknown): Reply => json(200, body);
