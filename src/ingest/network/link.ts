/** Link layers, by the numbers of the pcap link-type registry, and what an EtherType can announce. */

import { u8, u16 } from "./bytes.js";
import { decodeExportedPdu } from "./exported-pdu.js";
import { decodeIp, descend } from "./ip.js";
import type { Packet } from "./packet.js";

export function decodeLink(packet: Packet, linkType: number, at: number, end: number): void {
  const { bytes } = packet;
  switch (linkType) {
    case 1:
      decodeEthernet(packet, at, end);
      break;
    case 113: // Linux cooked
      decodeEtherType(packet, u16(bytes, at + 14), at + 16, end);
      break;
    case 276: // Linux cooked v2
      decodeEtherType(packet, u16(bytes, at), at + 20, end);
      break;
    case 12: // Raw IP. Writers mix up the versions, so the packet's own decides.
    case 14:
    case 101:
    case 228:
    case 229:
      decodeIp(packet, at, end);
      break;
    case 0: // BSD loopback, whose family numbers differ from system to system
    case 108:
      decodeIp(packet, at + 4, end);
      break;
    case 9:
    case 50:
      decodePpp(packet, at, end);
      break;
    case 51: // PPPoE
      decodePpp(packet, at + 6, end);
      break;
    case 104: // Cisco HDLC
      decodeEtherType(packet, u16(bytes, at + 2), at + 4, end);
      break;
    case 149: // Apple writes PKTAP under this private number too.
    case 258:
      decodePktap(packet, linkType, at, end);
      break;
    case 252:
      decodeExportedPdu(packet, at, end);
      break;
    default:
      packet.network.tally.countUnknownLink(linkType);
  }
}

export function decodeEthernet(packet: Packet, at: number, end: number): void {
  decodeEtherType(packet, u16(packet.bytes, at + 12), at + 14, end);
}

export function decodeEtherType(packet: Packet, etherType: number, at: number, end: number): void {
  if (at >= packet.captured) return;
  switch (etherType) {
    case 0x0800:
    case 0x86dd:
      decodeIp(packet, at, end);
      break;
    case 0x8100: // VLAN tags
    case 0x88a8:
    case 0x9100:
    case 0x9200:
      if (descend(packet)) decodeEtherType(packet, u16(packet.bytes, at + 2), at + 4, end);
      break;
    case 0x8864: // PPPoE session (RFC 2516)
      decodePpp(packet, at + 6, end);
      break;
    case 0x880b:
    case 0x8881: // The A10 interface of cdma2000
      decodePpp(packet, at, end);
      break;
    case 0x8847:
    case 0x8848:
      decodeMpls(packet, at, end);
      break;
    case 0x6558: // Bridged Ethernet, in GRE
      if (descend(packet)) decodeEthernet(packet, at, end);
  }
}

/** RFC 1661 2, with or without the address and control bytes of RFC 1662. An odd byte ends the protocol field. */
function decodePpp(packet: Packet, start: number, end: number): void {
  const { bytes } = packet;
  const at = u16(bytes, start) === 0xff03 ? start + 2 : start;
  const size = u8(bytes, at) & 1 ? 1 : 2;
  const protocol = size === 1 ? u8(bytes, at) : u16(bytes, at);
  if (protocol === 0x21 || protocol === 0x57) decodeIp(packet, at + size, end);
}

/** RFC 3032. Nothing names the payload, so its first digit does (RFC 4385 2). */
function decodeMpls(packet: Packet, start: number, end: number): void {
  const { bytes } = packet;
  let at = start + 4;
  while (at < packet.captured && !(u8(bytes, at - 2) & 1)) at += 4;
  const digit = u8(bytes, at) >> 4;
  if (digit === 4 || digit === 6) decodeIp(packet, at, end);
  else if (descend(packet)) decodeEthernet(packet, u16(bytes, at) === 0 ? at + 4 : at, end);
}

/** What an iPhone's remote virtual interface gives: a header with its own length and the true link type. */
function decodePktap(packet: Packet, linkType: number, at: number, end: number): void {
  const { bytes, captured } = packet;
  const length = at + 12 <= captured ? bytes.readUInt32LE(at) : 0;
  if (length < 12 || at + length > captured) packet.network.tally.countUnknownLink(linkType);
  else if (descend(packet)) decodeLink(packet, bytes.readUInt32LE(at + 8), at + length, end);
}
