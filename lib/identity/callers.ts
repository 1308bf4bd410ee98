import { tokenOf } from '../http/access-token.js';
import { MatrixError } from '../http/matrix-error.js';
import type { HttpRequest } from '../http/route.js';
import { boundedMap } from '../runtime/bounded-map.js';
import type { Terms } from './terms.js';
import type { Tokens } from './tokens.js';

export const unauthorized = (error: string): MatrixError => new MatrixError(401, 'M_UNAUTHORIZED', error);

const MAX_RECENT = 10_000;
const RECENT_MS = 30_000;

/** Tells whose request it is, by the identity service's own token. */
export class Callers {
  readonly #tokens: Tokens;
  readonly #terms: Terms;
  readonly #isOpen: (userId: string) => Promise<boolean>;
  readonly #recent = boundedMap<number>(MAX_RECENT);

  constructor(tokens: Tokens, terms: Terms, isOpen: (userId: string) => Promise<boolean>) {
    this.#tokens = tokens;
    this.#terms = terms;
    this.#isOpen = isOpen;
  }

  async owner(request: HttpRequest): Promise<string> {
    const token = tokenOf(request);
    const userId = token === undefined ? undefined : await this.#tokens.use(token);
    if (userId === undefined) throw unauthorized('This needs a token from account/register.');
    this.#recent.set(userId, performance.now());
    return userId;
  }

  async consentingOwner(request: HttpRequest): Promise<string> {
    const userId = await this.owner(request);
    await this.requireConsent(userId, request.path);
    return userId;
  }

  /** For what sends a message or binds an address, which a leaver's token must not do for the rest of its life. */
  async activeOwner(request: HttpRequest): Promise<string> {
    const userId = await this.consentingOwner(request);
    if (!(await this.#isOpen(userId))) throw new MatrixError(403, 'M_FORBIDDEN', 'Your account is locked or closed.');
    return userId;
  }

  async requireConsent(userId: string, path: string): Promise<void> {
    if (!(await this.#terms.hasAccepted(userId, path)))
      throw new MatrixError(403, 'M_TERMS_NOT_SIGNED', 'Accept the terms first.');
  }

  /** Whether their token was shown to this kit a moment ago. */
  hasJustCalled(userId: string): boolean {
    return performance.now() - (this.#recent.get(userId) ?? -Infinity) < RECENT_MS;
  }
}
