import { CARD_STYLE_SOURCE, cardHtml } from '../../lib/http/card-page.js';
import { escapeHtml, page } from '../../lib/http/html.js';
import type { Reply } from '../../lib/http/route.js';
import { ASSETS, prefixOf } from './routes.js';
import type { OidcSettings } from './settings.js';
import { type Language, TEXTS } from './texts.js';

const STATUSES = { wrong: 401, tooMany: 429, unavailable: 503, expired: 403, badRequest: 400 };

export interface Form {
  /** The page's own address. */
  readonly action: string;
  readonly username: string;
  readonly problem?: 'wrong' | 'tooMany' | 'unavailable';
}

// It has no form-action. Browsers hold every redirect after the form to that, and the last ones lead to any Matrix client.
const POLICY = [
  "default-src 'none'",
  `style-src 'self' ${CARD_STYLE_SOURCE}`,
  "img-src 'self' data:",
  'font-src data:',
];

/** What people see of the provider. */
export class LoginPages {
  readonly #look: { readonly title: string; readonly logo?: string; readonly stylesheet?: string };

  constructor({ issuer, title, logo, stylesheet }: OidcSettings, domain: string) {
    const prefix = prefixOf(issuer);
    this.#look = {
      title: title ?? domain,
      logo: logo && prefix + ASSETS.logo,
      stylesheet: stylesheet && prefix + ASSETS.stylesheet,
    };
  }

  form(language: Language, { action, username, problem }: Form): Reply {
    const texts = TEXTS[language];
    const [nameFocus, passwordFocus] = username === '' ? [' autofocus', ''] : ['', ' autofocus'];
    const described = problem ? ' aria-describedby="problem"' : '';
    const body = `${problem ? `<p id="problem" role="alert">${texts[problem]}</p>\n` : ''}<form method="post" action="${escapeHtml(action)}">
<label for="username">${texts.name}</label>
<input id="username" name="username" type="text" value="${escapeHtml(username)}" autocomplete="username" autocapitalize="none" spellcheck="false" dir="auto" required${described}${nameFocus}>
<label for="password">${texts.password}</label>
<input id="password" name="password" type="password" autocomplete="current-password" required${described}${passwordFocus}>
<button type="submit">${texts.logIn}</button>
</form>`;
    return this.#page(problem ? STATUSES[problem] : 200, language, texts.logIn, body);
  }

  /** `detail` is for the administrator, and is not translated. */
  trouble(language: Language, trouble: 'expired' | 'badRequest' | 'unavailable', detail = ''): Reply {
    const texts = TEXTS[language];
    const note = trouble === 'badRequest' ? `\n<small lang="en">${escapeHtml(detail.slice(0, 200))}</small>` : '';
    return this.#page(STATUSES[trouble], language, texts.trouble, `<p>${texts[trouble]}</p>${note}`);
  }

  #page(status: number, language: Language, heading: string, body: string): Reply {
    const reply = page(status, cardHtml({ ...this.#look, language, heading, body }), POLICY);
    // Under no-referrer, a browser would not tell us the origin of our own form.
    const headers = { 'referrer-policy': 'same-origin', 'cache-control': 'no-store', 'content-language': language };
    return { ...reply, headers: { ...reply.headers, ...headers } };
  }
}
