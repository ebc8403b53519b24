/** Finds what identifies a subscriber, a device or a place in any text, in one pass, and puts stand-ins there. */

import { ipv6Groups } from "../../sip/host.js";
import { MASK } from "./secrets.js";
import { identifierStandIn, imeiStandIn, ipv4StandIn, ipv6StandIn, numberStandIn, userStandIn } from "./stand-ins.js";

/** A pattern without capturing groups, and what becomes of a match. The leftmost match wins, then the first rule. */
type Rule = readonly [pattern: RegExp, replace: (match: string) => string];

const kept = (match: string): string => match;

/** For a pattern that starts with a label: changes only what follows it. */
function after(label: RegExp, value: RegExp, replace: Rule[1]): Rule {
  const start = new RegExp(`^(?:${label.source})`, "i");
  return [
    new RegExp(`(?:${label.source})(?:${value.source})`),
    (match) => {
      const lead = start.exec(match)?.[0] ?? "";
      return lead + replace(match.slice(lead.length));
    },
  ];
}

/** These look like addresses or numbers, and are none. */
const LOOKALIKES: readonly Rule[] = [
  [
    /\b(?:(?:TS|RFC|IR\.) ?\d[-.\d]{1,8},? (?:clause |section )?|clause |section |table )(?:[A-Z]\.)?\d{1,2}(?:\.\d{1,2}[A-Z]?)+\b/,
    kept,
  ],
  [/\b(?:[CR]Seq|RAck|sess-version|sess-id|spi-[cs]|nc|expires|ssrc)[:= ]+\d+(?: \d+)?\b/, kept],
  [/\b(?:(?:frame|line)s? \d{1,9}(?:, \d{1,9})*|(?:byte|offset) \d+)\b/, kept],
  [/\b0x[\da-f]{1,8}\b/, kept],
];

const USERS: readonly Rule[] = [
  after(/\b(?:sips?|mailto|im|pres):/, /[^\s@<>;:,"[\]]{1,128}(?=(?:[;:][^\s@<>,"]{0,256})?@)/, userStandIn),
  after(/\btel:/, /(?:[-+.(\d*#a-f]|%[\da-f]{2}|\)(?=[-.\d])){0,63}[\d#a-f]/, userStandIn),
  after(/\busername\s*=\s*\\?"(?:sips?:|tel:)?/, /[^"@\\\r\n]+/, userStandIn),
  [
    /"(?<![=\w]")(?:[^"\\\r\n<>]|\\.){1,128}"(?=[ \t]*<(?:sips?|tel):)/,
    (name) => `"${userStandIn(name.slice(1, -1))}"`,
  ],
  after(
    /(?:^[ftb]|\b(?:From|To|Contact|-Identity|-Party-ID|Refer-To|Referred-By|Diversion))[ \t]*:[ \t]*/,
    /[^\s"<>:;,][^"<>:;,\r\n]{0,64}?(?=[ \t]*<(?:sips?|tel):)/,
    userStandIn,
  ),
  after(/<(?:\w+:)?display-(?:name|text)\b[^<>]{0,64}>/, /[^<\r\n]+/, userStandIn),
  // RFC 4566 5.2. The session's id and version stay, since rows judge them.
  after(/\bo=/, /\S{1,128} +\d+ +\d+(?= )/, (origin) => origin.replace(/^\S+/, originUser)),
];

const PLACES_AND_DEVICES: readonly Rule[] = [
  // TS 24.229 7.2A.4 and RFC 7315 5.4.
  after(
    /\b(?:(?:utran-cell-id|utran-sai|cgi)-3gpp|ci-3gpp2(?:-femto)?|i-wlan-node-id|operator-specific-GI|\w{3,5}-location)\s*=\s*/,
    /"[^"\r\n]+"?|[^\s;,"]*\w/,
    (value) => value.replace(/[^"]+/, identifierStandIn),
  ),
  // As the timeline words it.
  after(/\bcell changed from /, /.+/, (cells) => cells.split(" to ").map(identifierStandIn).join(" to ")),
  // PIDF-LO (RFC 4119, RFC 5139) and the geo URI.
  after(
    /<(?:\w+:)?(?:pos|posList|coordinates|A[1-6]|RD|STS|HNO|HNS|LMK|LOC|NAM|PC|BLD|FLR|ROOM)(?: [^<>]{0,64})?>/,
    /[^<\r\n]+/,
    () => MASK,
  ),
  after(/\bgeo:/, /[-\d.,]+/, () => MASK),
  [/(?<!\d)\d{2}-?\d{6}-\d{6}-\d{1,2}(?!\d)/, imeiStandIn],
  [/\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b|\b[\da-f]{2}(?:-[\da-f]{2}){5}\b/, identifierStandIn],
];

const OCTET = /(?:25[0-5]|2[0-4]\d|[01]?\d?\d)/.source;

/** An address may follow a letter, a dot or an escape such as `%40`. In a longer run of octets it is the last four. */
const ADDRESSES: readonly Rule[] = [
  [
    /(?<!(?<!%[\da-f])[\da-z])(?:[\da-f]{1,4}|(?=::))(?:(?::|%3a)[\da-f]{0,5}){2,40}(?:(?:\.\d{1,3}){3})?/,
    colonSeparated,
  ],
  [new RegExp(String.raw`(?<!(?<!%[\da-f])\d)(?:${OCTET}\.){3}${OCTET}(?!\d|\.${OCTET}(?!\d))`), dottedQuad],
  // As host names and Call-IDs spell them.
  [/(?<!\d[-_]?)\d{1,3}(?:(?:-\d{1,3}){3}|(?:_\d{1,3}){3})(?![-_]?\d)/, dottedQuad],
];

const GLOBAL_NUMBER: Rule = [
  /\+\d{1,3}(?:[-. ()]{1,2}\d{1,4}){2,6}(?!\d)|\+\d{1,4}[-. ]\d{2,4}[-. ]?\d{4,10}|\+\d{6,}/,
  numberStandIn,
];
/** So that the digits of `%20` are not taken for the start of what follows. */
const ESCAPE: Rule = [/%[\da-f]{2}/, kept];

const BARE_VALUES: readonly Rule[] = [
  // A date, as in a file name.
  [/20[0-3]\d(?:0[1-9]|1[0-2])[0-3]\d(?:[0-2]\d[0-5]\d[0-5]\d)?(?![\da-f])/, kept],
  // A national number in groups.
  [/(?<![\w.:-])(?:(?:\(0?\d{2,4}\) ?|0[1-9]\d{0,3}[-/ ])\d{3,4}[- ]?\d{3,5}|\d{3}-\d{3}-\d{4})\b/, numberStandIn],
  // A cell id starts with MCC and MNC (TS 24.229 7.2A.4.3).
  [/\b\d{5}[\da-f]{8,28}\b/, identifierStandIn],
  [/\d{7,}/, numberStandIn],
];

const LABELLED = [...LOOKALIKES, ...USERS, ...PLACES_AND_DEVICES, ...ADDRESSES, GLOBAL_NUMBER, ESCAPE];

/** A run of seven digits or more counts as a number wherever it stands. */
export const redactText = replacer([...LABELLED, ...BARE_VALUES]);

/** For a text whose bare digits are known to be sequence numbers, versions or SPIs. */
export const redactAroundCounters = replacer(LABELLED);

/** A User-Agent is full of versions that look like addresses and short numbers, but may also hold an IMEI. */
export const redactProduct = replacer([...USERS, ...PLACES_AND_DEVICES, [/\d{11,}/, numberStandIn]]);

function replacer(rules: readonly Rule[]): (text: string) => string {
  const anyRule = new RegExp(rules.map(([{ source }]) => `(${source})`).join("|"), "gi");
  return (text) =>
    text.replace(anyRule, (match, ...groups: unknown[]) => rules[groups.indexOf(match)]?.[1](match) ?? MASK);
}

function originUser(user: string): string {
  return userStandIn(user.replace(/^(?:sips?|tel):|@.*/g, ""));
}

function dottedQuad(match: string): string {
  const octets = match.split(/\D/).map(Number);
  return octets.every((octet) => octet < 256) ? ipv4StandIn(octets) : numberStandIn(match);
}

/** An IPv6 address, perhaps with a port or a colon after it; else a MAC address, an address cut short, or a time. */
function colonSeparated(match: string): string {
  const text = match.replace(/%3a/gi, ":").toLowerCase();
  for (const end of [text.length, text.lastIndexOf(":")]) {
    const groups = ipv6Groups(text.slice(0, end));
    if (groups) return ipv6StandIn(groups) + text.slice(end);
  }
  if (text.includes(".")) return match.replace(/[\d.]+$/, dottedQuad);
  return /^\d\d?:\d\d:\d\d(?::\d{0,3})?$/.test(text) ? match : identifierStandIn(text);
}
