const MAX_DEPTH = 100;
const ALWAYS_LIGHT = 64 * 1024;
const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];

/**
 * Whether JSON would take many times its own size in memory: `[[[[…` or `[{},{},…` take fifty. Real messages have a few
 * letters for each of their values. Small ones do no harm, and are not looked at.
 */
export function isTooHeavy(json: string): boolean {
  if (json.length <= ALWAYS_LIGHT) return false;
  let [weight, depth, inText] = [0, 0, false];
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) inText = !inText;
    else if (inText) at += Number(code === BACKSLASH);
    else if (code === COMMA) weight += 3;
    // A bit apart, `[` and `{` are alike, and so are `]` and `}`.
    else if ((code | 0x20) === 0x7d) depth--;
    else if ((code | 0x20) === 0x7b) {
      weight += 6;
      if (++depth > MAX_DEPTH) return true;
    }
  }
  return weight > json.length;
}
