import { readFileSync } from 'node:fs';

/** The fenced code blocks of one language in a page of the manual, also those inside a list. */
export const blocksOf = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`^( *)\`\`\`${language}\\n(.*?)^\\1\`\`\`$`, 'gms'))].map(
    ([, indent, code]) => code.replace(new RegExp(`^${indent}`, 'gm'), ''),
  );

/** A page's YAML samples that are the kit's, and not Synapse's, MAS's or Prometheus's. */
export const configSamplesOf = (page) =>
  blocksOf(page, 'yaml').filter(
    (text) =>
      !/scrape_configs|rc_user_directory|^listeners|^modules|^public_baseurl|oidc_providers|upstream_oauth2/.test(text),
  );
