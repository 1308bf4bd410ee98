import { CARD_STYLE_SOURCE, cardHtml } from '../../http/card-page.js';
import { escapeHtml, page } from '../../http/html.js';
import type { Reply } from '../../http/route.js';
import type { Validation } from './validations.js';

const POLICY = ["default-src 'none'", `style-src ${CARD_STYLE_SOURCE}`];

/** The field by which the confirmation page's own form is known. */
export const CONFIRM = 'confirm';

/** What a person sees who follows a mailed link. */
export class Pages {
  readonly #title: string;
  readonly #custom: { readonly success?: string; readonly failure?: string };

  constructor(title: string, custom: { readonly success?: string; readonly failure?: string }) {
    this.#title = title;
    this.#custom = custom;
  }

  /** Mail scanners follow links, and people do not always read mails. So it takes a button, beside the name of the account. */
  question({ userId, medium, address, nextLink }: Validation): Reply {
    const shown = escapeHtml(medium === 'msisdn' ? `+${address}` : address);
    const body = `<p>The account <strong>${escapeHtml(userId)}</strong> says that <strong>${shown}</strong> is its address.
Once you confirm that, invites for this address can go to that account.</p>
<form method="post"><button name="${CONFIRM}" value="1">Yes, that account is mine</button></form>
<small>If it is not yours, close this page. Nothing will change.</small>`;
    // Browsers hold the redirect after a form to this too.
    const targets = ["'self'", nextLink === undefined ? [] : new URL(nextLink).origin].flat().join(' ');
    return page(200, cardHtml({ title: this.#title, heading: 'Is this your account?', body }), [
      ...POLICY,
      `form-action ${targets}`,
    ]);
  }

  success({ nextLink }: Validation): Reply {
    if (nextLink !== undefined)
      return { status: 303, headers: { location: nextLink, 'referrer-policy': 'no-referrer' } };
    const body = '<p>You can close this page, and go back to your Matrix client to finish.</p>';
    return this.#page(200, this.#custom.success, 'Your address is confirmed', body);
  }

  failure(status: number): Reply {
    const [heading, advice] =
      status >= 500
        ? ['This cannot be done just now', 'Try the link again in a few minutes.']
        : ['This link does not work', 'It may have expired, or been cut short. Ask your Matrix client for a new one.'];
    return this.#page(status, this.#custom.failure, heading, `<p>${advice}</p>`);
  }

  #page(status: number, custom: string | undefined, heading: string, body: string): Reply {
    if (custom !== undefined) return page(status, custom, []);
    return page(status, cardHtml({ title: this.#title, heading, body }), POLICY);
  }
}
