/** Tells text from binary data, and one encoding of text from another. */

export type Encoding = "bytes" | "utf-16le" | "utf-16be";

export const HEAD_BYTES = 4096;

/** `bytes` is UTF-8 or a legacy code page: ASCII is the same in all of them. */
export function encodingOf(head: Buffer): Encoding {
  if (head[0] === 0xff && head[1] === 0xfe) return "utf-16le";
  if (head[0] === 0xfe && head[1] === 0xff) return "utf-16be";
  const pairs = Math.min(head.length, HEAD_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at < pairs * 2; at += 2) {
    if (head[at] !== 0 && head[at + 1] === 0) little++;
    else if (head[at] === 0 && head[at + 1] !== 0) big++;
  }
  if (little > pairs / 2 && big < little / 8) return "utf-16le";
  return big > pairs / 2 && little < big / 8 ? "utf-16be" : "bytes";
}

/** Random bytes are 10% control characters. A log has a few at most, in a binary body. */
const CONTROL_SHARE = 0.06;

export function looksLikeText(head: Buffer): boolean {
  const encoding = encodingOf(head);
  const decoded = encoding === "bytes" ? head.toString("latin1") : new TextDecoder(encoding).decode(head);
  // A log that was truncated in place, or cut off by a crash, has long runs of NUL.
  const text = decoded.replace(/\0{64,}/g, "");
  let controls = 0;
  for (let at = 0; at < text.length; at++) if (isControl(text.charCodeAt(at))) controls++;
  if (controls < text.length * CONTROL_SHARE) return true;
  return controls < text.length * CONTROL_SHARE * 4 && /SIP\/2\.0.*\r?\n.*:.*\r?\n/.test(text.slice(0, HEAD_BYTES));
}

/** Tab, the line ends, form feed and escape (colours) belong in text. */
function isControl(code: number): boolean {
  return code < 0x09 || (code > 0x0d && code < 0x20 && code !== 0x1b);
}
