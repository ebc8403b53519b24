/** The payload of one packet as ngrep prints it. */

import { LIMITS } from "../../limits.js";
import type { LogRecord } from "../format.js";
import { type Line, lineOf, unpadded, withoutTrailingBlanks } from "../lines.js";

export interface Packet {
  /** As under `-W byline`. The last has no end: it is empty if the packet ends with one. */
  readonly lines: readonly Line[];
  readonly ending: "record" | "file";
}

/** A hash stands for each packet seen. */
const AFTER_PACKET = /^(?:#+|#*exit|\d+ received, \d+ (?:dropped|matched))\s*$/;

const WIDEST_TERMINAL = 400;
/** Without `-W byline`, CRLF is two dots, like any two in a value. What follows tells them apart. */
const LINE_START = /(?=[A-Za-z][\w-]{0,60}:|[a-z]=|\.\.|--|<|[A-Z]{3,9} (?:sips?|tel):|SIP\/2\.0 |[\w-]{0,60}$)/.source;
/** The first dot may be in the packet before. */
const DOTTED_LINE_END = new RegExp(`\\.\\.${LINE_START}|^\\.${LINE_START}`, "g");

export function packetRecord(isExcerpt: boolean, onPacket: (packet: Packet) => void): LogRecord {
  const lines: Line[] = [];
  let bytes = 0;
  let hasHashes = false;
  return {
    read: (line) => {
      hasHashes = AFTER_PACKET.test(line.text);
      if (hasHashes || bytes > LIMITS.messageBytes) return false;
      bytes += line.text.length + 2;
      lines.push(line);
      return true;
    },
    close: (ending) => {
      // With `-q`, an empty line stands in place of the hashes.
      if (!hasHashes && ending === "record" && lines.at(-1)?.text === "") lines.pop();
      onPacket({ lines: isWrapped(lines) ? byLine(lines) : withOpenEnd(lines, isExcerpt), ending });
    },
  };
}

function isWrapped(lines: readonly Line[]): boolean {
  const shown = withoutTrailingBlanks(lines);
  return shown.some((line) => line.text.includes("..")) && shown.every((line) => line.text.startsWith("  "));
}

function byLine(lines: readonly Line[]): Line[] {
  const shown = withoutTrailingBlanks(lines);
  // An editor may have trimmed a space at which a line was wrapped.
  const width = Math.min(shown[0]?.text.length ?? 0, WIDEST_TERMINAL);
  const text = unpadded(shown.map((line) => line.text.padEnd(width).slice(2)).join(""));
  const pieces = text.replace(DOTTED_LINE_END, (dots) => `${dots.slice(1)}\n`).split("\n");
  return pieces.map((piece) => lineOf(piece, shown[0]?.number ?? 0));
}

/** Puts back the empty last line, which a paste may have lost, or takes away those that it added. */
function withOpenEnd(lines: readonly Line[], isExcerpt: boolean): Line[] {
  const shown = withoutTrailingBlanks(lines);
  const last = shown.at(-1);
  if (!last) return [...lines];
  const isEnded = shown.length < lines.length || (isExcerpt && looksEnded(last));
  return isEnded ? [...shown, lineOf("", last.number, "")] : shown;
}

/** A last dot can also be that of an address, which goes on in the next segment. */
function looksEnded({ text }: Line): boolean {
  return /^(?:(?:Content-Length|l): *\d+|[ab]=.*)?\.$/i.test(unpadded(text));
}
