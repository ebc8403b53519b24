/** SIP over SCTP (RFC 9260, RFC 4168): one message in each user message, which may span several DATA chunks. */

import { sipText } from "../../sip/framing.js";
import { LIMITS } from "../limits.js";
import { copyOf, i32, u8, u16 } from "./bytes.js";
import type { Flow } from "./flow-table.js";
import type { Network, Route } from "./network.js";
import { SequenceNumbering, unwrap } from "./numbering.js";
import { combinedOrigin, type Origin, type Packet, WIRE } from "./packet.js";
import type { Unfinished } from "./waiting.js";

const DATA = 0;
const BEGINNING = 2;
const ENDING = 1;
const IDLE_SECONDS = 600;
const MOST_CHUNKS = 4096;

interface Chunk extends Origin {
  readonly bytes: Buffer;
  readonly flags: number;
  readonly isCut: boolean;
  isReported: boolean;
}

export function decodeSctp(packet: Packet, start: number): void {
  const { bytes, captured, network } = packet;
  network.tally.sctp++;
  packet.srcPort = u16(bytes, start);
  packet.dstPort = u16(bytes, start + 2);
  for (let at = start + 12, length = 0; at + 16 < captured; at += (length + 3) & ~3) {
    length = u16(bytes, at + 2);
    if (length < 4) return;
    if (u8(bytes, at) !== DATA || length <= 16) continue;
    const flags = u8(bytes, at + 1);
    const end = Math.min(at + length, captured);
    const tsn = i32(bytes, at + 4);
    // The verification tag keeps a restarted association apart from the one before.
    const id = i32(bytes, start) ^ i32(bytes, start + 4);
    let direction = network.sctp.get(packet, id);
    if (!direction) {
      // Most SCTP is S1AP, NGAP or Diameter, whole in one chunk.
      if (flags & BEGINNING && flags & ENDING && sipText(bytes, at + 16, end) === undefined) continue;
      network.makeRoomIn(network.sctp, (other) => other.carriesSip);
      direction = network.sctp.set(packet, id, new SctpDirection(packet, tsn));
    }
    const data = copyOf(bytes, at + 16, end);
    direction.add(tsn, { ...packet.origin, bytes: data, flags, isCut: end < at + length, isReported: false });
  }
}

export class SctpDirection implements Flow, Unfinished {
  expires = 0;
  carriesSip = false;
  private readonly network: Network;
  private readonly route: Route;
  private readonly numbering = new SequenceNumbering(Number.NEGATIVE_INFINITY);
  /** Of unfinished messages, by TSN. */
  private readonly chunks = new Map<number, Chunk>();
  private heldBytes = 0;

  constructor(
    { network, src, dst }: Packet,
    private latest: number,
  ) {
    this.network = network;
    this.route = { src, dst, transport: "SCTP", tcp: undefined, ueEnd: undefined, witness: WIRE };
  }

  add(wrappedTsn: number, chunk: Chunk): void {
    const { network, chunks } = this;
    const tsn = unwrap(wrappedTsn, this.latest);
    this.latest = tsn;
    this.expires = network.clock + IDLE_SECONDS;
    const isNew = this.numbering.see(tsn, tsn + 1, chunk.frame);
    if (!isNew && !(chunks.get(tsn)?.isCut && !chunk.isCut)) return;
    chunks.set(tsn, chunk);
    this.heldBytes += chunk.bytes.length;

    network.waiting.remove(this);
    let first = tsn;
    // In the usual order, only the last chunk can complete a message.
    const mayComplete = chunk.flags & ENDING || chunks.has(tsn + 1);
    while (mayComplete && !((chunks.get(first)?.flags ?? BEGINNING) & BEGINNING)) first--;
    const message = mayComplete ? this.messageFrom(first) : [];
    const last = message.at(-1);
    if (last && last.flags & ENDING && !last.isCut) {
      for (const [index, { bytes }] of message.entries()) {
        chunks.delete(first + index);
        this.heldBytes -= bytes.length;
      }
      this.deliver(message, false);
    }
    if (chunks.size > MOST_CHUNKS || this.heldBytes > 2 * LIMITS.messageBytes) this.giveUp();
    else if (chunks.size > 0) network.waiting.add(this, network.clock);
  }

  preview(): string {
    const first = [...this.chunks.values()].find(({ flags, isReported }) => flags & BEGINNING && !isReported);
    return first?.bytes.toString("latin1") ?? "";
  }

  settle(): void {
    for (const [tsn, chunk] of this.chunks) {
      if (!(chunk.flags & BEGINNING) || chunk.isReported) continue;
      chunk.isReported = true;
      this.deliver(this.messageFrom(tsn), true);
    }
  }

  close(): void {
    this.network.waiting.remove(this);
    this.settle();
    if (this.carriesSip) this.network.tally.sctpGaps += this.numbering.gaps;
  }

  private giveUp(): void {
    const isOneMessage = [...this.chunks.values()].filter(({ flags }) => flags & (BEGINNING | ENDING)).length <= 1;
    this.settle();
    if (this.carriesSip && isOneMessage) this.network.tally.passLimit("messageBytes");
    this.chunks.clear();
    this.heldBytes = 0;
  }

  /** The chunks that follow a first one without a gap. */
  private messageFrom(tsn: number): Chunk[] {
    const message: Chunk[] = [];
    for (let chunk = this.chunks.get(tsn); chunk; chunk = this.chunks.get(tsn + message.length)) {
      if (Boolean(chunk.flags & BEGINNING) !== (message.length === 0)) break;
      message.push(chunk);
      if (chunk.flags & ENDING || chunk.isCut) break;
    }
    return message;
  }

  private deliver(message: readonly Chunk[], isCut: boolean): void {
    const bytes = Buffer.concat(message.map((chunk) => chunk.bytes));
    const text = sipText(bytes, 0, bytes.length);
    if (text === undefined || !message[0]) return;
    this.carriesSip = true;
    this.network.deliver(text, isCut, combinedOrigin(message[0], message), this.route);
  }
}
