/** IPv4, IPv6 and UDP, and the byte helpers that all layers share. */

import { canonicalHost, ipv6Groups } from "../../../src/sip/host.js";
import type { Socket } from "../transmission.js";

export const PROTOCOL = { ipv4: 4, tcp: 6, udp: 17, ipv6: 41, fragment: 44, gre: 47, esp: 50, sctp: 132 } as const;

/** What an IP packet carries. */
export interface Payload {
  readonly protocol: number;
  readonly bytes: Buffer;
}

const addresses = new Map<string, Buffer>();

export function addressBytes(address: string): Buffer {
  let bytes = addresses.get(address);
  if (!bytes) {
    const groups = ipv6Groups(canonicalHost(address));
    bytes = Buffer.from(
      groups ? groups.flatMap((group) => [group >> 8, group & 0xff]) : address.split(".").map(Number),
    );
    if (bytes.length !== 4 && bytes.length !== 16) throw new Error(`${address} is not an IP address`);
    addresses.set(address, bytes);
  }
  return bytes;
}

/** `payload` behind a header of zeros. */
export function withRoom(headerLength: number, payload: Buffer): Buffer {
  const bytes = Buffer.allocUnsafe(headerLength + payload.length);
  for (let i = 0; i < headerLength; i++) bytes[i] = 0;
  bytes.set(payload, headerLength);
  return bytes;
}

export function withHeader(header: Buffer, payload: Buffer): Buffer {
  const bytes = Buffer.allocUnsafe(header.length + payload.length);
  bytes.set(header);
  bytes.set(payload, header.length);
  return bytes;
}

export function hex(digits: string): Buffer {
  return Buffer.from(digits.replaceAll(" ", ""), "hex");
}

export function pieces(bytes: Buffer, size = bytes.length): Buffer[] {
  const all: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += size) all.push(bytes.subarray(at, at + size));
  return all;
}

export function isIpv6(packet: Buffer): boolean {
  return (packet[0] ?? 0) >> 4 === 6;
}

function sum(bytes: Buffer, length = bytes.length): number {
  let total = length % 2 ? (bytes[length - 1] ?? 0) << 8 : 0;
  for (let i = 1; i < length; i += 2) total += ((bytes[i - 1] ?? 0) << 8) | (bytes[i] ?? 0);
  return total;
}

/** RFC 1071. */
function checksum(total: number): number {
  return 0xffff - (total % 0xffff || 0xffff);
}

export function transportChecksum(src: string, dst: string, protocol: number, bytes: Buffer): number {
  return checksum(sum(addressBytes(src)) + sum(addressBytes(dst)) + protocol + bytes.length + sum(bytes));
}

export function udp(src: Socket, dst: Socket, data: Buffer): Payload {
  const bytes = withRoom(8, data);
  bytes.writeUInt16BE(src.port, 0);
  bytes.writeUInt16BE(dst.port, 2);
  bytes.writeUInt16BE(bytes.length, 4);
  bytes.writeUInt16BE(transportChecksum(src.address, dst.address, PROTOCOL.udp, bytes) || 0xffff, 6);
  return { protocol: PROTOCOL.udp, bytes };
}

/** Numbers its packets, and fragments those above the MTU. */
export class IpLayer {
  private id = 0;

  constructor(private readonly mtu = 0xffff) {}

  packets(srcAddress: string, dstAddress: string, { protocol, bytes }: Payload): Buffer[] {
    const src = addressBytes(srcAddress);
    const dst = addressBytes(dstAddress);
    const id = ++this.id;
    const v4 = src.length === 4;
    if (bytes.length + (v4 ? 20 : 40) <= this.mtu) {
      return [v4 ? ipv4(src, dst, protocol, bytes, id, 0) : ipv6(src, dst, protocol, bytes)];
    }
    const size = Math.max(8, (this.mtu - (v4 ? 20 : 48)) & ~7);
    return pieces(bytes, size).map((piece, index) => {
      const offset = index * size;
      const more = Number(offset + size < bytes.length);
      if (v4) return ipv4(src, dst, protocol, piece, id, (more << 13) | (offset >> 3));
      const fragment = withRoom(8, piece);
      fragment[0] = protocol;
      fragment.writeUInt16BE(offset | more, 2);
      fragment.writeUInt32BE(id, 4);
      return ipv6(src, dst, PROTOCOL.fragment, fragment);
    });
  }
}

function ipv4(src: Buffer, dst: Buffer, protocol: number, data: Buffer, id: number, fragmentField: number): Buffer {
  const bytes = withRoom(20, data);
  bytes[0] = 0x45;
  bytes.writeUInt16BE(bytes.length, 2);
  bytes.writeUInt16BE(id & 0xffff, 4);
  bytes.writeUInt16BE(fragmentField, 6);
  bytes[8] = 64;
  bytes[9] = protocol;
  bytes.set(src, 12);
  bytes.set(dst, 16);
  bytes.writeUInt16BE(checksum(sum(bytes, 20)), 10);
  return bytes;
}

function ipv6(src: Buffer, dst: Buffer, protocol: number, data: Buffer): Buffer {
  const bytes = withRoom(40, data);
  bytes[0] = 0x60;
  bytes.writeUInt16BE(data.length, 4);
  bytes[6] = protocol;
  bytes[7] = 64;
  bytes.set(src, 8);
  bytes.set(dst, 24);
  return bytes;
}
