import * as E from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import type { Sender, TextMessage } from '../../lib/contracts/messages.js';
import { section } from '../../lib/settings/section.js';
import { decodeOptions, withDefault } from '../../lib/settings/setting.js';
import { baseUrl, word } from '../../lib/settings/values.js';
import { HttpClient } from '../wire/http-client.js';
import { httpFields } from '../wire/http-settings.js';
import { decodeJson } from '../wire/json.js';

/** The options of {@link twilioSender}. */
export interface TwilioOptions {
  readonly accountSid: string;
  readonly authToken: string;
  /** The number, or the name, from which messages come. */
  readonly number: string;
  /** `https://api.twilio.com` by default. */
  readonly url?: string;
}

const Failure = t.type({ code: t.number });

/** Twilio's codes for a number that is invalid, in a region that is switched off, unsubscribed, unreachable, or no mobile one. */
const REFUSALS = [21_211, 21_408, 21_610, 21_612, 21_614];

/**
 * Sends text messages through Twilio's API. It has been tried only against a fake of that.
 *
 * @example
 * ```ts
 * const sender = twilioSender({ accountSid, authToken, number: '+15550100' });
 * createKit({ domain: 'example.org', homeserver, state, identity: { sms: { sender, countries: ['DE'] } } });
 * ```
 */
export function twilioSender(options: TwilioOptions): Sender<TextMessage> {
  const fields = section({
    accountSid: word,
    authToken: word,
    number: word,
    url: withDefault(baseUrl, 'https://api.twilio.com'),
  });
  const { accountSid, authToken, number, url } = decodeOptions('twilioSender', fields, options);
  const account = `${url}/2010-04-01/Accounts/${encodeURIComponent(accountSid)}`;
  const authorization = `Basic ${Buffer.from(`${accountSid}:${authToken}`).toString('base64')}`;
  const http = decodeOptions('twilioSender', section(httpFields('.')), { headers: { authorization } });
  const client = new HttpClient('sms', http);

  return {
    timeout: http.timeout,
    async send({ to, text }, { signal }) {
      const call = { method: 'POST', url: `${account}/Messages.json` };
      const { status, body } = await client.send({
        ...call,
        headers: { 'content-type': 'application/x-www-form-urlencoded' },
        body: new URLSearchParams({ To: to, From: number, Body: text }).toString(),
        signal,
      });
      if (status === 200 || status === 201) return 'sent';
      const failure = decodeJson(Failure, body);
      const code = E.isRight(failure) ? failure.right.code : undefined;
      if (code !== undefined && REFUSALS.includes(code)) return 'refused';
      throw client.failure(call, `answered ${status}${code === undefined ? '' : `, with Twilio's error ${code}`}`);
    },
    async check({ signal }) {
      const { status } = await client.send({ method: 'GET', url: `${account}.json`, signal });
      return status === 200
        ? []
        : [{ problem: `Twilio answered ${status}`, mend: 'Check the account SID and the token.' }];
    },
  };
}
