/** Undoes what terminals, mail programs and editors do to the lines of a pasted message. */

import { type Line, lineOf, unpadded, withText } from "./lines.js";
import { isHeaderLine, isSdpLine } from "./start-line.js";

const MASK =
  /x{4}|X{4}|\*{3}|[\d.:][xX]{3}|\.[xX]{1,3}\.[xX]|\d\.[xX*]{1,2}\b|[<[(](?:redacted|REDACTED|hidden|masked)|\xe2\x80\xa6|\.{3}$/;
/** A character of UTF-8, or else one byte. */
const NON_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
/** No terminal or mail program wraps at less. */
const NARROWEST = 60;

export function isMasked(line: Line): boolean {
  return line.obscured || MASK.test(line.text);
}

export function isPadded(lines: readonly Line[]): boolean {
  // A line wider than the terminal has no padding.
  return lines.filter(({ text }) => text !== unpadded(text)).length > lines.length / 2;
}

/** Without padding, and in UTF-8. The log does not name its code page, so Latin-1 stands in for all. */
export function tidied(line: Line): Line {
  // A blank session name is legal (RFC 4566 5.3), and editors trim it.
  const text = unpadded(line.text).replace(/^s=$/, "s= ");
  return withText(
    line,
    text.replace(NON_ASCII, (bytes) => (bytes.length > 1 ? bytes : Buffer.from(bytes).toString("latin1"))),
  );
}

/** The width at which the lines would have been wrapped, if they were. */
export function widthOf(lines: readonly Line[]): number {
  return lines.reduce((width, line) => Math.max(width, line.text.length), NARROWEST);
}

export function isHeadLine(text: string): boolean {
  return isHeaderLine(text) || /^[ \t]/.test(text);
}

export const isBodyLine = (text: string): boolean => text === "" || isSdpLine(text);

/**
 * Joins each line that cannot stand alone to the line before it, where that one was too full to hold it.
 * Either way the line is in doubt, unless it is `proven`: the caller checks the result against a byte count.
 */
export function unwrapped(
  lines: readonly Line[],
  standsAlone: (text: string) => boolean,
  width: number,
  proven: boolean,
): Line[] {
  const wrapsAtColumn = lines.some(
    (line, index) => lines[index - 1]?.text.length === width && !standsAlone(line.text) && line.text !== "",
  );
  const joined: Line[] = [];
  let lengthAbove = 0;
  for (const line of lines) {
    const above = joined.at(-1);
    const atColumn = wrapsAtColumn && lengthAbove === width;
    const isTail = atColumn ? !/^(?:[A-Za-z][\w-]*: |[a-z]=|$)/.test(line.text) : !standsAlone(line.text);
    const firstWord = line.text.split(" ", 1)[0] ?? "";
    if (above && isTail && lengthAbove + 1 + firstWord.length >= width) {
      const text = atColumn || above.text.endsWith(" ") ? above.text + line.text : `${above.text} ${line.text}`;
      joined[joined.length - 1] = lineOf(text, above.number, line.end, !proven);
    } else joined.push(above && isTail ? { ...line, obscured: true } : line);
    lengthAbove = line.text.length;
  }
  return joined;
}

/** SDP that a logger wrote in pieces, each on a line of its own. Only a byte count can confirm the result. */
export function glued(lines: readonly Line[]): Line[] {
  const joined: Line[] = [];
  for (const line of lines) {
    const above = isSdpLine(line.text) ? undefined : joined.pop();
    joined.push(above ? lineOf(above.text + line.text, above.number, line.end) : line);
  }
  return joined;
}
