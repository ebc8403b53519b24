import { formatIpv6 } from "../../sip/host.js";
import type { Endpoint } from "../types.js";
import { i32, u16 } from "./bytes.js";

const SLOT_BITS = 14;

/** A direct-mapped cache: it never grows, and a clash only costs formatting an address again. */
const slots = new Array<{ readonly words: number[]; readonly endpoint: Endpoint } | undefined>(1 << SLOT_BITS);

export function mix(hash: number, word: number): number {
  return Math.imul(hash ^ word ^ (hash >>> 15), 0x9e3779b1);
}

export function endpointAt(bytes: Buffer, at: number, length: number, port: number): Endpoint {
  let hash = mix(0, port);
  for (let i = 0; i < length; i += 4) hash = mix(hash, i32(bytes, at + i));
  const index = hash >>> (32 - SLOT_BITS);
  const slot = slots[index];
  let isHit = slot?.endpoint.port === port && slot.words.length * 4 === length;
  for (let i = 0; isHit && i < length; i += 4) isHit = slot?.words[i >> 2] === i32(bytes, at + i);
  if (slot && isHit) return slot.endpoint;

  const words: number[] = [];
  for (let i = 0; i < length; i += 4) words.push(i32(bytes, at + i));
  const endpoint = { address: formatAddress(bytes, at, length), port };
  slots[index] = { words, endpoint };
  return endpoint;
}

export function formatAddress(bytes: Buffer, at: number, length: number): string {
  if (length === 4) return bytes.subarray(at, at + 4).join(".");
  const groups: number[] = [];
  for (let i = 0; i < 16; i += 2) groups.push(u16(bytes, at + i));
  return formatIpv6(groups);
}
