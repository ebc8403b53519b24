/** A stand-in is a function of the value alone, so that workers, shards and later runs agree on it. */

import { createHash } from "node:crypto";
import { formatIpv6 } from "../../sip/host.js";
import { percentDecode } from "../../sip/uri.js";

/** These name nobody, and a call cannot be understood without them. */
const PUBLIC_USERS = /^(?:112|911|999|000|110|118|119|anonymous|unavailable|unknown|orig|term|mo|mt|-|)$/i;
const PUBLIC_ADDRESSES = new Set(["0.0.0.0", "127.0.0.1", "::", "::1"]);

function digest(value: string): Buffer {
  return createHash("sha256").update(value).digest();
}

function decimal(value: string, length: number): string {
  return String(digest(value).readUIntBE(0, 6) % 10 ** length).padStart(length, "0");
}

function hex(value: string, length: number): string {
  return digest(value).toString("hex").slice(0, length);
}

/** E.164: these country codes have one or two digits, and all others three. */
const COUNTRY_CODE = /^(?:[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|\d{3})/;
const LONGEST_NATIONAL = 10;
/** Without its check digit or software version (TS 23.003 6.2). */
const IMEI_DIGITS = 14;

/** A telephone number, an IMSI or an IMEI, in the unassigned country code 999. Separators make no difference. */
export function numberStandIn(number: string): string {
  const digits = number.replace(/\D/g, "");
  const plus = number.startsWith("+") ? "+" : "";
  // The IMSIs of test networks start with 001, and are longer than any number of country code 1.
  const isDialled = /^00(?!1\d{11})/.test(digits);
  if (!isDialled && digits.length >= IMEI_DIGITS && digits.length <= IMEI_DIGITS + 2) return plus + longStandIn(digits);
  return `${plus}999${decimal(nationalPart(digits, plus !== "" || isDialled), 10)}`;
}

/** What the national and the international form share. Only its length tells that a bare number has a country code. */
function nationalPart(digits: string, isInternational: boolean): string {
  const significant = digits.replace(/^0+/, "");
  const rest = isInternational ? significant.replace(COUNTRY_CODE, "").replace(/^0/, "") : significant;
  return rest.length > LONGEST_NATIONAL && rest.length < IMEI_DIGITS ? nationalPart(rest, true) : rest;
}

/** The forms of one IMEI agree in 14 digits, while IMSIs that differ only in the last stay apart. */
function longStandIn(digits: string): string {
  const head = digits.slice(0, IMEI_DIGITS);
  const shift = digest(head);
  const tail = [...digits.slice(IMEI_DIGITS)].map((digit, at) => (Number(digit) + shift.readUInt8(8 + at)) % 10);
  return `999${decimal(head, 11)}${tail.join("")}`;
}

/** The user part of a URI, or a display name. */
export function userStandIn(user: string): string {
  const decoded = percentDecode(user).trim();
  if (PUBLIC_USERS.test(decoded)) return user;
  return /^\+?[-.() ]*\d[-.() \d]*$/.test(decoded) ? numberStandIn(decoded) : `user-${hex(decoded.toLowerCase(), 8)}`;
}

/** In the form of RFC 7254. The last digit is a check or spare digit, and no part of the identity. */
export function imeiStandIn(imei: string): string {
  const digits = longStandIn(imei.replace(/\D/g, ""));
  return `${digits.slice(0, 8)}-${digits.slice(8, IMEI_DIGITS)}-0`;
}

/** In 240.0.0.0/4, which is reserved. The documentation ranges are too small to keep addresses apart. */
export function ipv4StandIn(octets: readonly number[]): string {
  const address = octets.join(".");
  if (PUBLIC_ADDRESSES.has(address)) return address;
  const [first = 0, ...rest] = digest(address).subarray(0, 4);
  return [240 + (first % 15), ...rest].join(".");
}

/** In 2001:db8::/32 (RFC 3849). */
export function ipv6StandIn(groups: readonly number[]): string {
  const address = formatIpv6(groups);
  if (PUBLIC_ADDRESSES.has(address)) return address;
  const bytes = digest(address);
  return formatIpv6([0x2001, 0xdb8, 0, 0, 0, bytes.readUInt16BE(0), bytes.readUInt16BE(2), bytes.readUInt16BE(4)]);
}

/** A cell id, a MAC address, a UUID. One of digits alone cannot be told from a number, so it is treated as one. */
export function identifierStandIn(identifier: string): string {
  const bare = identifier.replace(/[-:]/g, "").toLowerCase();
  return /^\d+$/.test(bare) ? numberStandIn(bare) : `id-${hex(bare, 12)}`;
}
