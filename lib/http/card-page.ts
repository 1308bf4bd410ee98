/** The look of the few pages that the kit shows to people: one card, light or dark, without any script. */
import { hash } from 'node:crypto';
import { escapeHtml } from './html.js';

const STYLE = `
:root { color-scheme: light dark; --back: #f3f5f6; --card: #fff; --text: #1b1f23; --faint: #57606a; --line: #7d8791; --accent: #0b6b53; --on-accent: #fff; --alert: #a31220; --alert-back: #fdeeee }
@media (prefers-color-scheme: dark) {
  :root { --back: #101317; --card: #1c2128; --text: #e9edf1; --faint: #a3adb8; --accent: #4fd1a9; --on-accent: #06231b; --alert: #ffb4b4; --alert-back: #3b1d21 }
}
* { box-sizing: border-box }
body { margin: 0; padding: 8vh 1rem; background: var(--back); color: var(--text); font: 1rem/1.5 system-ui, sans-serif }
main { max-width: 26rem; margin: auto; padding: clamp(1.25rem, 6vw, 2rem); border-radius: .75rem; background: var(--card); box-shadow: 0 1px 4px #0002; overflow-wrap: anywhere }
img { display: block; max-width: 100%; max-height: 3.5rem; margin-bottom: 1rem }
h1 { margin: 0 0 1rem; font-size: 1.4rem; line-height: 1.3 }
small { display: block; margin: .25rem 0; color: var(--faint); font-size: .875rem }
label { display: block; margin: 1rem 0 .25rem; font-weight: 600 }
input, button { width: 100%; min-height: 2.75rem; padding: .5rem .75rem; border-radius: .5rem; font: inherit }
input { border: 1px solid var(--line); background: none; color: inherit }
button { margin: 1.5rem 0 .5rem; border: 1px solid transparent; background: var(--accent); color: var(--on-accent); font-weight: 600; cursor: pointer }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px }
[role=alert] { padding: .75rem; border-radius: .5rem; background: var(--alert-back); color: var(--alert) }
`;

/** What such a page needs of a content security policy. */
export const CARD_STYLE_SOURCE = `'sha256-${hash('sha256', STYLE, 'base64')}'`;

export interface Card {
  readonly language?: string;
  /** The organisation's. */
  readonly title: string;
  readonly heading: string;
  /** HTML. */
  readonly body: string;
  /** Their addresses. */
  readonly logo?: string;
  readonly stylesheet?: string;
}

export const cardHtml = ({ language = 'en', title, heading, body, logo, stylesheet }: Card): string => `<!doctype html>
<html lang="${language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${escapeHtml(`${heading} · ${title}`)}</title>
<style>${STYLE}</style>${stylesheet === undefined ? '' : `\n<link rel="stylesheet" href="${escapeHtml(stylesheet)}">`}
</head>
<body><main>${logo === undefined ? '' : `\n<img src="${escapeHtml(logo)}" alt="">`}
<small>${escapeHtml(title)}</small>
<h1>${escapeHtml(heading)}</h1>
${body}
</main></body>
</html>
`;
