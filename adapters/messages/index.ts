/**
 * Senders of e-mail and of text messages, for invites and validation.
 *
 * @module matrix-identity-kit/messages
 */
export { type SmtpOptions, smtpSender } from './smtp.js';
export { type TwilioOptions, twilioSender } from './twilio.js';
