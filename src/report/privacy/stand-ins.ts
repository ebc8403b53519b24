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

/** A telephone number or an IMSI, in the unassigned country code 999. Separators and `+` or `00` make no difference. */
export function numberStandIn(number: string): string {
  const digits = number.replace(/\D/g, "").replace(/^00/, "");
  return `${number.startsWith("+") ? "+" : ""}999${decimal(digits, 10)}`;
}

/** The user part of a URI, or a display name. */
export function userStandIn(user: string): string {
  const decoded = percentDecode(user).trim();
  if (PUBLIC_USERS.test(decoded)) return user;
  return /^\+?[-.() ]*\d[-.() \d]*$/.test(decoded) ? numberStandIn(decoded) : `user-${hex(decoded.toLowerCase(), 8)}`;
}

/** In the form of RFC 7254. The last digit is a check or spare digit, and no part of the identity. */
export function imeiStandIn(imei: string): string {
  const digits = decimal(imei.replace(/\D/g, "").slice(0, 14), 11);
  return `999${digits.slice(0, 5)}-${digits.slice(5)}-0`;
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
