import type { PublicRoute } from '../../../lib/core/feature.js';
import { LOOP_HEADER } from '../../../lib/http/route.js';
import { fault, type Line, ok, warning } from '../../../lib/links/check-line.js';
import { reasonOf } from '../../../lib/links/finding.js';
import { parseHttpUrl } from '../../../lib/settings/values.js';
import { HttpClient, publicUrl } from '../../wire/http-client.js';
import type { HttpSettings } from '../../wire/http-settings.js';

const PUBLIC = 'public URL';

const requiredFirst = (a: PublicRoute, b: PublicRoute): number =>
  Number(b.isRequired ?? false) - Number(a.isRequired ?? false) || a.path.localeCompare(b.path);

/** Whether the reverse proxy sends clients to the kit. A kit knows its own mark, and answers it with 508, token or not. */
export async function checkRouting(
  given: string | undefined,
  settings: HttpSettings,
  routes: readonly PublicRoute[],
): Promise<Line[]> {
  if (given === undefined)
    return [
      warning(PUBLIC, 'not tried', 'Set server.publicUrl, or pass --public-url, to the address that clients use.'),
    ];
  const base = parseHttpUrl(given)?.href.replace(/\/+$/, '');
  if (base === undefined) return [fault(PUBLIC, 'it is no http:// or https:// address', 'Correct server.publicUrl.')];

  // As a client would come: without the headers, the private CA or the certificate that are for the homeserver.
  const client = new HttpClient(PUBLIC, { ...settings, tls: {}, headers: { [LOOP_HEADER]: '1' } });
  const statusOf = async (method: string, path: string): Promise<number> =>
    (
      await client.send({
        method,
        url: base + path,
        body: method === 'POST' ? '{}' : undefined,
        signal: new AbortController().signal,
      })
    ).status;
  async function route({ name, method, path, isRequired }: PublicRoute): Promise<Line> {
    const level = isRequired ? fault : warning;
    const [status, link] = [await statusOf(method, path), `public ${name}`];
    if (status === 508) return ok(link, 'reaches the kit');
    const mend = [502, 503, 504].includes(status)
      ? 'Start "serve", or correct its address in the reverse proxy.'
      : "Send this path to the kit in the reverse proxy, with a rule that wins over Synapse's.";
    return level(link, `${publicUrl(`${base ?? ''}${path}`)} was answered with ${status}, and not by the kit`, mend);
  }

  try {
    const lines: Line[] = [];
    for (const each of routes.toSorted(requiredFirst)) lines.push(await route(each));
    if ((await statusOf('POST', '/_matrix-internal/identity/v1/check_credentials')) === 508)
      lines.push(
        warning(PUBLIC, 'it also leads to the internal routes', 'Keep /_matrix-internal out of the reverse proxy.'),
      );
    return lines;
  } catch (error) {
    const reason = reasonOf(error).replace('set tls.ca', 'name its file in NODE_EXTRA_CA_CERTS');
    return [fault(PUBLIC, reason, 'Check server.publicUrl and the reverse proxy.')];
  } finally {
    client.close();
  }
}
