import { LIMITS } from "../../limits.js";
import { i32, u8, u16 } from "../bytes.js";
import { FlowTable } from "../flow-table.js";
import type { Network } from "../network.js";
import type { Packet } from "../packet.js";
import { SYN, TcpDirection } from "./direction.js";
import { SEGMENT_OVERHEAD } from "./stretch.js";

const ACK = 0x10;

/** Reads TCP headers (RFC 9293 3.1), and passes each segment to its direction. */
export class TcpTable {
  readonly table = new FlowTable<TcpDirection>();
  private keptSinceCount = 0;

  constructor(private readonly network: Network) {}

  decode(packet: Packet, at: number, end: number): void {
    const { network } = this;
    const { bytes } = packet;
    network.tally.tcp++;
    if (at + 14 > packet.captured) return;
    const start = at + (u8(bytes, at + 12) >> 4) * 4;
    if (start < at + 20 || start > end) {
      network.tally.malformed++;
      return;
    }
    packet.srcPort = u16(bytes, at);
    packet.dstPort = u16(bytes, at + 2);
    packet.start = start;
    packet.end = end;
    this.receive(packet, i32(bytes, at + 4), i32(bytes, at + 8), u8(bytes, at + 13));
  }

  /** A segment whose ports, `start` and `end` are in `packet`. */
  receive(packet: Packet, sequence: number, acknowledgement: number, flags: number, isNewConnection = false): void {
    const { network, table } = this;
    const { srcPort, dstPort, start, end } = packet;
    const ports = (srcPort << 16) | dstPort;
    const reverse = flags & ACK ? table.getReverse(packet, (dstPort << 16) | srcPort) : undefined;
    reverse?.acknowledge(acknowledgement);

    let direction = table.get(packet, ports);
    if (isNewConnection || !direction?.accepts(sequence, flags)) {
      if (start === end && !(flags & SYN)) return;
      network.makeRoomIn(table, (other) => other.carriesSip);
      direction = table.set(packet, ports, new TcpDirection(network, sequence, (flags & SYN) !== 0));
    }
    if (reverse && !reverse.peer) reverse.peer = direction;
    const kept = direction.receive(packet, sequence, flags, start, end);
    if (kept > 0) this.keptSinceCount += kept + SEGMENT_OVERHEAD;
    if (this.keptSinceCount > LIMITS.tcpBytes / 4) this.enforceLimit();
  }

  private enforceLimit(): void {
    this.keptSinceCount = 0;
    let sipBytes = 0;
    let otherBytes = 0;
    this.table.closeWhere((direction) => {
      const { heldBytes, carriesSip } = direction;
      if (heldBytes === 0) return false;
      if (carriesSip) sipBytes += heldBytes;
      else otherBytes += heldBytes;
      if (!carriesSip) return otherBytes > LIMITS.tcpBytes / 4;
      if (sipBytes > LIMITS.tcpBytes) this.network.tally.passLimit("tcpBuffers");
      return sipBytes > LIMITS.tcpBytes;
    });
  }
}
