/** IPv4 (RFC 791) and IPv6 (RFC 8200). Checksums are ignored, since offload leaves them wrong. */

import { LIMITS } from "../limits.js";
import { i32, u8, u16 } from "./bytes.js";
import { decodeEsp } from "./esp/esp.js";
import { decodeEtherType } from "./link.js";
import type { Packet } from "./packet.js";
import { decodeSctp } from "./sctp.js";
import { decodeGre } from "./tunnels.js";
import { decodeUdp } from "./udp.js";

/** Counts one more header around the payload. False past the limit. */
export function descend(packet: Packet): boolean {
  if (++packet.depth <= LIMITS.tunnelDepth) return true;
  packet.network.tally.passLimit("tunnelDepth");
  return false;
}

/** The length that an IP header at `at` gives its packet, or 0 if there is no such header. */
export function ipLength(bytes: Buffer, at: number): number {
  const first = u8(bytes, at);
  if (first >> 4 === 6) return 40 + u16(bytes, at + 4);
  return first >= 0x45 && first <= 0x4f ? u16(bytes, at + 2) : 0;
}

export function decodeIp(packet: Packet, at: number, end: number): void {
  if (at + 20 > packet.captured || !descend(packet)) return;
  const version = u8(packet.bytes, at) >> 4;
  if (version === 4) decodeIpv4(packet, at, end);
  else if (version === 6) decodeIpv6(packet, at, end);
}

function decodeIpv4(packet: Packet, at: number, outerEnd: number): void {
  const { bytes } = packet;
  const start = at + (u8(bytes, at) & 0xf) * 4;
  const length = u16(bytes, at + 2);
  // Segmentation offload leaves the length at zero.
  const end = length === 0 ? outerEnd : at + length;
  if (start < at + 20 || end < start) {
    packet.network.tally.malformed++;
    return;
  }
  packet.limitTo(end);
  packet.addressLength = 4;
  packet.srcAddressAt = at + 12;
  packet.dstAddressAt = at + 16;
  const protocol = u8(bytes, at + 9);
  const fragment = u16(bytes, at + 6) & 0x3fff;
  if (fragment === 0) decodeProtocol(packet, protocol, start, end);
  else {
    const id = (protocol << 16) | u16(bytes, at + 4);
    packet.network.fragments.add(packet, id, protocol, (fragment & 0x1fff) * 8, fragment < 0x2000, start, end);
  }
}

function decodeIpv6(packet: Packet, at: number, outerEnd: number): void {
  const { bytes } = packet;
  const length = u16(bytes, at + 4);
  const end = length === 0 ? outerEnd : at + 40 + length;
  packet.limitTo(end);
  packet.addressLength = 16;
  packet.srcAddressAt = at + 8;
  packet.dstAddressAt = at + 24;
  decodeProtocol(packet, u8(bytes, at + 6), at + 40, end);
}

/** By the numbers of IANA's protocol registry. */
export function decodeProtocol(packet: Packet, protocol: number, at: number, end: number): void {
  if (at >= packet.captured) return;
  const { bytes, network } = packet;
  switch (protocol) {
    case 17:
      decodeUdp(packet, at, end);
      break;
    case 6:
      network.tcp.decode(packet, at, end);
      break;
    case 50:
      decodeEsp(packet, at, end);
      break;
    case 132:
      decodeSctp(packet, at);
      break;
    case 4:
    case 41:
      decodeIp(packet, at, end);
      break;
    case 47:
      decodeGre(packet, at, end);
      break;
    case 137:
      decodeEtherType(packet, 0x8847, at, end);
      break;
    case 0: // Hop-by-hop options, routing, destination options
    case 43:
    case 60:
      if (descend(packet)) decodeProtocol(packet, u8(bytes, at), at + 8 + u8(bytes, at + 1) * 8, end);
      break;
    case 51: // Authentication header (RFC 4302)
      if (descend(packet)) decodeProtocol(packet, u8(bytes, at), at + 8 + u8(bytes, at + 1) * 4, end);
      break;
    case 44:
      decodeFragmentHeader(packet, at, end);
      break;
    case 1: // What an ICMP error quotes was not sent again, so it is no message.
    case 58:
      network.tally.icmp++;
  }
}

function decodeFragmentHeader(packet: Packet, at: number, end: number): void {
  const { bytes } = packet;
  if (at + 8 > packet.captured || !descend(packet)) return;
  const protocol = u8(bytes, at);
  const offset = u16(bytes, at + 2) & ~7;
  const isLast = !(u8(bytes, at + 3) & 1);
  if (offset === 0 && isLast) decodeProtocol(packet, protocol, at + 8, end);
  else packet.network.fragments.add(packet, i32(bytes, at + 4), protocol, offset, isLast, at + 8, end);
}
