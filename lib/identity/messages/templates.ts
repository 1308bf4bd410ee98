/** The kit's own messages. */
import type { MailContent } from '../../contracts/messages.js';

interface Wording {
  readonly subject: string;
  readonly heading: string;
  readonly body: string;
  readonly button?: readonly [label: string, link: string];
  readonly smallPrint: string;
}

const FONT = "-apple-system,'Segoe UI',Roboto,Helvetica,Arial,sans-serif";

/** Styles are inline, since many mail programs drop any others. Nothing is loaded from outside. */
function mailOf({ subject, heading, body, button, smallPrint }: Wording): MailContent {
  const action =
    button &&
    `<p style="margin:28px 0"><a href="${button[1]}" style="display:inline-block;padding:12px 24px;border-radius:8px;background:#0b6b53;color:#ffffff;font-weight:600;text-decoration:none">${button[0]}</a></p>`;
  return {
    subject,
    text: `${[body, button ? `${button[0]}:\n${button[1]}` : [], smallPrint].flat().join('\n\n')}\n`,
    html: `<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>${heading}</title></head>
<body style="margin:0;padding:24px 12px;background:#f3f5f6;color:#1b1f23;font:16px/1.5 ${FONT}">
<div style="max-width:480px;margin:0 auto;padding:32px;border-radius:12px;background:#ffffff;overflow-wrap:break-word">
<p style="margin:0 0 8px;color:#57606a;font-size:14px">%FROM_NAME%</p>
<h1 style="margin:0 0 16px;font-size:22px;line-height:1.3">${heading}</h1>
<p style="margin:0">${body}</p>
${action ?? ''}
<p style="margin:24px 0 0;color:#57606a;font-size:14px">${smallPrint}</p>
</div>
</body>
</html>
`,
  };
}

// Anybody can choose any name, so the sender's ID stands beside it.
const INVITED = '%SENDER_NAME_AND_ID% has invited you to %ROOM_DESCRIPTION% on %FROM_NAME%.';

export const MAILS = {
  invite: mailOf({
    subject: '%SENDER_NAME_OR_ID% has invited you to %FROM_NAME%',
    heading: 'You are invited',
    body: INVITED,
    button: ['Accept the invite', '%INVITE_LINK%'],
    smallPrint:
      'You will be asked to log in or to create an account. The link works for one account, so do not pass it on. If you did not expect this, you can ignore it.',
  }),
  notice: mailOf({
    subject: '%SENDER_NAME_OR_ID% has invited you to %FROM_NAME%',
    heading: 'An invite is waiting for you',
    body: `${INVITED} It is waiting for your first login.`,
    button: ['Log in', '%CLIENT_URL%'],
    smallPrint: 'Use your usual user name and password. Your Matrix ID is %RECIPIENT_ID%.',
  }),
  validation: mailOf({
    subject: 'Confirm your e-mail address for %FROM_NAME%',
    heading: 'Confirm your e-mail address',
    body: 'The account %REQUESTER_ID% says that %RECIPIENT_ADDRESS% is its address. Once you confirm that, invites for this address can go to that account.',
    button: ['Review and confirm', '%VALIDATION_LINK%'],
    smallPrint: 'If that account is not yours, ignore this mail, and nothing will change. The link works for 24 hours.',
  }),
  unbind: mailOf({
    subject: 'Your e-mail address is no longer shared on %FROM_NAME%',
    heading: 'Your address is no longer shared',
    body: '%RECIPIENT_ADDRESS% is no longer bound to the account %REQUESTER_ID%.',
    smallPrint: 'To undo this, share the address again in the settings of your Matrix client.',
  }),
};

export const TEXTS = {
  validation: '%VALIDATION_TOKEN% is the code that ties this number to %REQUESTER_ID%. Do not give it to anybody.',
  unbind: 'This number is no longer bound to the Matrix account %REQUESTER_ID%.',
};
