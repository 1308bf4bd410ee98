import { hasFault, type Line } from '../../../lib/links/check-line.js';
import { withMend } from '../../../lib/links/finding.js';
import { printable } from '../../../lib/runtime/message.js';

const LABELS = { ok: 'ok   ', warning: 'warn ', fault: 'FAULT' };

export function print(lines: readonly Line[], asJson: boolean): void {
  if (asJson) {
    console.log(JSON.stringify({ ok: !hasFault(lines), checks: lines }));
    return;
  }
  const width = Math.max(...lines.map(({ link }) => link.length));
  for (const { link, status, message, mend } of lines)
    console.log(printable(`${LABELS[status]}  ${link.padEnd(width)}  ${withMend(message, mend)}`));
}
