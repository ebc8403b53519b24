import { u8, u16 } from "./bytes.js";
import { decodeIp } from "./ip.js";
import { decodeEthernet, decodeEtherType } from "./link.js";
import type { Packet } from "./packet.js";

const GTP_U_PORT = 2152;
const G_PDU = 0xff;

/** On another port than its own, GTP-U is known by its length field. */
export function isGtpU(packet: Packet, at: number, end: number): boolean {
  const { bytes } = packet;
  if (u8(bytes, at) >> 4 !== 3 || u8(bytes, at + 1) !== G_PDU) return false;
  return packet.dstPort === GTP_U_PORT || packet.srcPort === GTP_U_PORT || at + 8 + u16(bytes, at + 2) === end;
}

/** TS 29.281 5.1 and 5.2. */
export function decodeGtpU(packet: Packet, start: number, end: number): void {
  const { bytes } = packet;
  const flags = u8(bytes, start);
  let at = start + (flags & 0x07 ? 12 : 8);
  // Each extension header starts with its length in words, and follows the byte that names its type.
  while (flags & 0x04 && at < packet.captured && u8(bytes, at - 1) !== 0) {
    if (u8(bytes, at) === 0) return;
    at += u8(bytes, at) * 4;
  }
  decodeIp(packet, at, end);
}

/** RFC 2784 and 2890, PPTP's version of it (RFC 2637), and ERSPAN (draft-foschiano-erspan). */
export function decodeGre(packet: Packet, start: number, end: number): void {
  const { bytes } = packet;
  const flags = u16(bytes, start);
  const type = u16(bytes, start + 2);
  const hasSequence = flags & 0x1000;
  const hasAcknowledgement = (flags & 0x87) === 0x81;
  const at =
    start +
    4 +
    (flags & 0xc000 ? 4 : 0) +
    (flags & 0x2000 ? 4 : 0) +
    (hasSequence ? 4 : 0) +
    (hasAcknowledgement ? 4 : 0);
  // Type I has no header of its own, and differs from type II by GRE's sequence number.
  if (type === 0x88be) decodeEthernet(packet, hasSequence ? at + 8 : at, end);
  else if (type === 0x22eb) decodeErspan3(packet, at, end);
  else decodeEtherType(packet, type, at, end);
}

function decodeErspan3(packet: Packet, start: number, end: number): void {
  const flags = u16(packet.bytes, start + 10);
  const at = start + (flags & 1 ? 20 : 12);
  const isBareIp = ((flags >> 10) & 0x1f) === 2;
  if (isBareIp) decodeIp(packet, at, end);
  else decodeEthernet(packet, at, end);
}

/** RFC 7348 5. Linux has 8472 as its default port. */
export function isVxlan({ bytes, dstPort }: Packet, at: number): boolean {
  return (dstPort === 4789 || dstPort === 8472) && (u8(bytes, at) & 0x7f) === 0x08;
}

export function decodeVxlan(packet: Packet, at: number, end: number): void {
  decodeEthernet(packet, at + 8, end);
}
