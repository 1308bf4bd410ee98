import { hash } from 'node:crypto';
import { escapeHtml, page } from '../../http/html.js';
import type { Reply } from '../../http/route.js';
import type { Validation } from './validations.js';

const STYLE = `
:root { color-scheme: light dark; --back: #f3f5f6; --card: #fff; --text: #1b1f23; --faint: #57606a }
@media (prefers-color-scheme: dark) { :root { --back: #101317; --card: #1c2128; --text: #e9edf1; --faint: #a3adb8 } }
body { margin: 0; padding: 10vh 1rem; background: var(--back); color: var(--text); font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 26rem; margin: auto; padding: 2rem; border-radius: .75rem; background: var(--card); overflow-wrap: anywhere }
h1 { margin: 0 0 1rem; font-size: 1.4rem; line-height: 1.3 }
small { display: block; margin: .5rem 0; color: var(--faint); font-size: .875rem }
button { margin: .75rem 0; padding: .75rem 1.5rem; border: 0; border-radius: .5rem; background: #0b6b53; color: #fff; font: inherit; font-weight: 600; cursor: pointer }
`;
const POLICY = ["default-src 'none'", `style-src 'sha256-${hash('sha256', STYLE, 'base64')}'`];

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
    return page(200, this.#html('Is this your account?', body), [...POLICY, `form-action ${targets}`]);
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
    return custom === undefined ? page(status, this.#html(heading, body), POLICY) : page(status, custom, []);
  }

  #html(heading: string, body: string): string {
    const title = escapeHtml(this.#title);
    return `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${heading} · ${title}</title><style>${STYLE}</style></head>
<body><main><small>${title}</small><h1>${heading}</h1>
${body}
</main></body>
</html>
`;
  }
}
