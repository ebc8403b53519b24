/** Addresses as packets hold them, so that the packet path needs no strings. */

import type { Datagram } from "../../ingest/types.js";
import { formatIpv6, ipVersion, ipv6Groups } from "../../sip/host.js";
import type { Socket } from "./types.js";

/** Undefined for a host name. */
export function addressBytes(host: string): Buffer | undefined {
  if (ipVersion(host) === 4) return Buffer.from(host.split(".").map(Number));
  const groups = ipv6Groups(host);
  return groups && Buffer.from(groups.flatMap((group) => [group >> 8, group & 0xff]));
}

/** Compares from the end, where the addresses of one network differ. */
export function isAddressAt(address: Buffer, bytes: Buffer, at: number, length: number): boolean {
  if (address.length !== length) return false;
  for (let i = length - 1; i >= 0; i--) if (address[i] !== bytes[at + i]) return false;
  return true;
}

/** The two sockets of a datagram, in a form that outlives it. */
export class Path {
  readonly src: Socket;
  readonly dst: Socket;
  private readonly srcBytes: Buffer;
  private readonly dstBytes: Buffer;

  constructor({ bytes, addressLength, srcAddressAt, dstAddressAt, srcPort, dstPort }: Datagram) {
    this.srcBytes = Buffer.from(bytes.subarray(srcAddressAt, srcAddressAt + addressLength));
    this.dstBytes = Buffer.from(bytes.subarray(dstAddressAt, dstAddressAt + addressLength));
    this.src = { address: addressText(this.srcBytes), port: srcPort };
    this.dst = { address: addressText(this.dstBytes), port: dstPort };
  }

  carries(datagram: Datagram): boolean {
    const { bytes, addressLength } = datagram;
    return (
      datagram.srcPort === this.src.port &&
      datagram.dstPort === this.dst.port &&
      isAddressAt(this.srcBytes, bytes, datagram.srcAddressAt, addressLength) &&
      isAddressAt(this.dstBytes, bytes, datagram.dstAddressAt, addressLength)
    );
  }
}

function addressText(bytes: Buffer): string {
  if (bytes.length === 4) return bytes.join(".");
  return formatIpv6(Array.from({ length: 8 }, (_, group) => bytes.readUInt16BE(group * 2)));
}

/** Big-endian, and without the argument checks that make Buffer's own readers slow. */
export function uint16(bytes: Buffer, at: number): number {
  return ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
}

export function int32(bytes: Buffer, at: number): number {
  return (uint16(bytes, at) << 16) | uint16(bytes, at + 2);
}
