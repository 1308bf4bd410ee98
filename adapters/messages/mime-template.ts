import type { MailContent } from '../../lib/contracts/messages.js';

/** Takes apart a whole MIME message, which is what ma1sd's template files are. Gives `undefined` if it has no subject or no text. */
export async function parseTemplate(message: Uint8Array): Promise<MailContent | undefined> {
  const { default: PostalMime } = await import('postal-mime');
  const { subject, text, html, attachments } = await PostalMime.parse(message, { attachmentEncoding: 'arraybuffer' });
  if (!subject || !(text ?? html)) return undefined;
  return {
    subject,
    text,
    html,
    attachments: attachments.map(({ content, mimeType, filename, contentId }) => ({
      content: new Uint8Array(content as ArrayBuffer),
      contentType: mimeType,
      filename: filename ?? undefined,
      contentId: contentId?.replace(/^<|>$/g, ''),
    })),
  };
}
