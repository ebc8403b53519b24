/** Recognises the start line of a SIP message among other bytes (RFC 3261 7.1, 7.2). A defective one still counts. */

export const METHOD =
  "(?:INVITE|ACK|BYE|CANCEL|OPTIONS|REGISTER|PRACK|UPDATE|INFO|MESSAGE|SUBSCRIBE|NOTIFY|REFER|PUBLISH)";
const TOKEN = "[A-Za-z][\\w.!%*+`'~-]{0,63}";
const VERSION_AT_END = "[ \\t]SIP/\\S{0,16}[ \\t]*(?:\\r?\\n|$)";

const START_LINE = new RegExp(
  [
    "^SIP/\\d+\\.\\d+[ \\t]+\\d",
    `^${TOKEN}[ \\t]+<?[a-z][a-z0-9+.-]*:[^\\n]*${VERSION_AT_END}`,
    `^${METHOD}[ \\t][^\\n]*${VERSION_AT_END}`,
    // The version may be missing, or cut off.
    `^${METHOD}[ \\t]+<?(?:sips?|tel|urn):`,
  ].join("|"),
  "i",
);

/** After other bytes on the same line only the regular forms count, and not where a header quotes one. */
const EMBEDDED_START_LINE = new RegExp(
  `(?<!["' ])(?:${METHOD} [a-z]+:\\S+ SIP/2\\.0|SIP/2\\.0 [1-6]\\d\\d [^"\\r\\n]*)\\r?\\n$`,
);

export const LONGEST_START_LINE = 4096;

export function isLineEnd(byte: number | undefined): boolean {
  return byte === 0x0d || byte === 0x0a;
}

export function startsWithStartLine(text: string): boolean {
  return START_LINE.test(text.length > LONGEST_START_LINE ? text.slice(0, LONGEST_START_LINE) : text);
}

/** Where in one line a well-formed start line of a known method begins, or -1. */
export function embeddedStartLine(line: string): number {
  const skipped = Math.max(0, line.length - LONGEST_START_LINE);
  const match = EMBEDDED_START_LINE.exec(line.slice(skipped));
  return match ? skipped + match.index : -1;
}

/** The message in `bytes[start..end)`, one character per byte, if they hold one. Media is refused at its first byte. */
export function sipText(bytes: Buffer, start: number, end: number): string | undefined {
  let from = start;
  while (from < end && isLineEnd(bytes[from])) from++;
  const letter = (bytes[from] ?? 0) | 0x20;
  if (letter < 0x61 || letter > 0x7a) return undefined;
  let at = from + 1;
  while (at < end && (bytes[at] ?? 0) > 0x20 && (bytes[at] ?? 0) < 0x7f) at++;
  if (at >= end || (bytes[at] !== 0x20 && bytes[at] !== 0x09)) return undefined;
  const text = bytes.toString("latin1", from, end);
  return startsWithStartLine(text) ? text : undefined;
}

/** Whether `SIP/` occurs: a quick test that all but the most broken start lines pass. */
export function mentionsSip(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start + 3; at < end; at++) {
    if (bytes[at] === 0x2f && bytes.readUInt32BE(at - 3) === 0x5349502f) return true;
  }
  return false;
}
