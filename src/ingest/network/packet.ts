import type { Datagram, Endpoint, Witness } from "../types.js";
import { NO_BYTES } from "./bytes.js";
import { endpointAt } from "./endpoints.js";
import type { Protection } from "./esp/esp.js";
import type { Network } from "./network.js";

export const WIRE: Witness = { unit: "frame", clock: "utc", sockets: true, isUeLog: false };

/** Where and when a piece of a message was seen. */
export interface Origin {
  readonly frame: number;
  readonly frames: readonly number[];
  readonly time: number;
  readonly esp: Protection | undefined;
}

/**
 * The packet being decoded. One object is reused for all frames, and each layer fills in what it learns.
 *
 * Every decoder takes `(packet, at, end)`: its header is at `bytes[at]`, and its data ended at `end` on the wire.
 * The bytes are there up to `captured`, so the packet is cut if `end` lies beyond that.
 */
export class Packet implements Datagram {
  bytes = NO_BYTES;
  captured = 0;
  frame = 0;
  time = 0;
  depth = 0;
  /** Of all its fragments, if it was reassembled. */
  frames: readonly number[] | undefined = undefined;
  esp: Protection | undefined = undefined;
  /** ESP's numbering shows it to be a copy of an earlier packet. */
  isCopy = false;
  isFromModem = false;
  witness = WIRE;
  addressLength = 0;
  srcAddressAt = 0;
  dstAddressAt = 0;
  srcPort = 0;
  dstPort = 0;
  start = 0;
  end = 0;
  length = 0;

  constructor(readonly network: Network) {}

  get src(): Endpoint {
    return endpointAt(this.bytes, this.srcAddressAt, this.addressLength, this.srcPort);
  }

  get dst(): Endpoint {
    return endpointAt(this.bytes, this.dstAddressAt, this.addressLength, this.dstPort);
  }

  get origin(): Origin {
    return { frame: this.frame, frames: this.frames ?? [this.frame], time: this.time, esp: this.esp };
  }

  /** Leaves out what follows `end`, such as link padding. */
  limitTo(end: number): void {
    if (end < this.captured) this.captured = end;
  }

  /** A packet between the same addresses, which owns its bytes. `payload` lies from its `start` on. */
  withPayload(payload: Uint8Array): Packet {
    const { bytes, addressLength, srcAddressAt, dstAddressAt } = this;
    const next = new Packet(this.network);
    next.bytes = Buffer.concat([
      bytes.subarray(srcAddressAt, srcAddressAt + addressLength),
      bytes.subarray(dstAddressAt, dstAddressAt + addressLength),
      payload,
    ]);
    next.captured = next.bytes.length;
    next.addressLength = addressLength;
    next.dstAddressAt = addressLength;
    next.start = 2 * addressLength;
    next.frame = this.frame;
    next.frames = this.frames;
    next.time = this.time;
    next.depth = this.depth;
    next.esp = this.esp;
    next.isCopy = this.isCopy;
    next.isFromModem = this.isFromModem;
    return next;
  }
}

/** A whole made of pieces is shown under the last of their frames. */
export function combinedOrigin(first: Origin, pieces: readonly Origin[]): Origin {
  if (pieces.length <= 1) return first;
  const last = pieces.reduce((a, b) => (b.frame > a.frame ? b : a), first);
  const frames = [...new Set(pieces.flatMap((piece) => piece.frames))].sort((a, b) => a - b);
  return { frame: last.frame, frames, time: last.time, esp: last.esp };
}
