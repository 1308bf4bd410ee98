import type { CallContext } from './call.js';
import type { Finding } from './store.js';

/** What an e-mail says. In a template, `%PLACEHOLDERS%` stand in the subject, the text and the HTML. */
export interface MailContent {
  readonly subject: string;
  readonly text?: string;
  readonly html?: string;
  /** The HTML refers to one as `cid:<contentId>`. */
  readonly attachments?: readonly {
    readonly content: Uint8Array;
    readonly contentType: string;
    readonly filename?: string;
    readonly contentId?: string;
  }[];
}

/** An e-mail to one person. */
export interface Mail extends MailContent {
  readonly from: { readonly name: string; readonly address: string };
  /** One bare address. */
  readonly to: string;
}

/** A text message to one phone. */
export interface TextMessage {
  /** With its `+` and its country code. */
  readonly to: string;
  readonly text: string;
}

/** Sends e-mails or text messages. They hold codes and links, so they must not be logged. */
export interface Sender<Message> {
  /** Resolves to `refused` if this recipient will never get it. Throws if it may work later. */
  send(message: Message, context: CallContext): Promise<'sent' | 'refused'>;
  /** Milliseconds that a call may take, in place of the kit's `limits.storeTimeout`. */
  readonly timeout?: number;
  /** What is wrong with its set-up, and the mend. It sends nothing. */
  check?(context: CallContext): Promise<readonly Finding[]>;
}
