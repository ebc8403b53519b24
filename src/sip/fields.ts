/** The structured header values: name-addr, Via, CSeq and RAck. */

import { parseHostPort } from "./host.js";
import { NO_PARAMETERS, Parameters, trimmedSlice, unquote } from "./parameters.js";
import { common, recent } from "./recent.js";
import { interned } from "./text.js";

/** One value of From, To, Contact, Route and their kin (RFC 3261 20.10). */
export interface NameAddress {
  readonly displayName: string;
  readonly uri: string;
  /** The header's parameters, not the URI's. */
  readonly parameters: Parameters;
  /** False when a quote or an angle bracket is left open. The other fields are then a best guess. */
  readonly wellFormed: boolean;
}

export const parseNameAddress = recent(readNameAddress);

function readNameAddress(value: string): NameAddress {
  const nameEnd = value.startsWith('"') ? closingQuote(value) : 0;
  const open = value.indexOf("<", nameEnd);
  const semicolon = value.indexOf(";", nameEnd);
  // Without brackets all parameters belong to the header, and a quoted one may hold a "<".
  if (open < 0 || (semicolon >= 0 && semicolon < open)) {
    const uri = trimmedSlice(value, 0, semicolon < 0 ? value.length : semicolon);
    return { displayName: "", uri, parameters: parametersFrom(value, semicolon), wellFormed: nameEnd === 0 };
  }
  const close = value.indexOf(">", open);
  const parametersStart = value.indexOf(";", close < 0 ? open : close);
  const uriEnd = close >= 0 ? close : parametersStart >= 0 ? parametersStart : value.length;
  return {
    displayName: open === 0 ? "" : unquote(trimmedSlice(value, 0, open)),
    uri: trimmedSlice(value, open + 1, uriEnd),
    parameters: parametersFrom(value, parametersStart),
    wellFormed: close >= 0 && nameEnd >= 0,
  };
}

function closingQuote(value: string): number {
  for (let i = 1; i < value.length; i++) {
    if (value[i] === "\\") i++;
    else if (value[i] === '"') return i;
  }
  return -1;
}

function parametersFrom(value: string, semicolon: number): Parameters {
  return semicolon < 0 ? NO_PARAMETERS : new Parameters(value, semicolon + 1);
}

/** RFC 3261 20.42. */
export interface Via {
  /** Upper case, as `SIP/2.0/UDP`. */
  readonly protocol: string;
  readonly host: string;
  readonly port: number | undefined;
  readonly parameters: Parameters;
}

const VIA_HOP = /^([^\s/]+)[ \t]*\/[ \t]*([^\s/]+)[ \t]*\/[ \t]*([^\s/]+)[ \t]+(\S.*)$/;

/** What stands before the parameters, which is the same in all of a sender's requests. */
const parseHop = common((text): Omit<Via, "parameters"> | undefined => {
  const match = VIA_HOP.exec(text);
  const sentBy = match?.[4] && parseHostPort(match[4].trimEnd());
  if (!match || !sentBy) return undefined;
  return { protocol: interned(`${match[1]}/${match[2]}/${match[3]}`.toUpperCase()), ...sentBy };
});

export const parseVia = recent((value): Via | undefined => {
  const semicolon = value.indexOf(";");
  const hop = parseHop(semicolon < 0 ? value : value.slice(0, semicolon));
  return (
    hop && { protocol: hop.protocol, host: hop.host, port: hop.port, parameters: parametersFrom(value, semicolon) }
  );
});

/** RFC 3261 20.16. */
export interface CSeq {
  readonly number: number;
  readonly method: string;
}

export const parseCSeq = common((value): CSeq | undefined => {
  const [, digits, name] = /^(\d+)[ \t]+(\S+)[ \t]*$/.exec(value) ?? [];
  const method = name && methodToken(name);
  return method ? { number: Number(digits), method } : undefined;
});

/** The one string for a method, so that methods compare by identity. Undefined if `text` is not one word. */
export const methodToken = common((text) => (/^\S+$/.test(text) ? interned(text) : undefined));

/** RFC 3262 7.2. */
export interface RAck extends CSeq {
  readonly rseq: number;
}

export function parseRAck(value: string): RAck | undefined {
  const match = /^(\d+)[ \t]+(\d+)[ \t]+(\S+)$/.exec(value);
  return match?.[3] ? { rseq: Number(match[1]), number: Number(match[2]), method: match[3] } : undefined;
}

/** A header value that is one non-negative integer. */
export function parseCount(value: string | undefined): number | undefined {
  return value !== undefined && /^\d+$/.test(value) ? Number(value) : undefined;
}
