import { parseSip } from "../../sip/parse.js";
import type { CaptureReader } from "../capture/reader.js";
import { LIMITS } from "../limits.js";
import type { Notice, Sighting, Sink } from "../types.js";
import { withoutKeys } from "./esp/aka-keys.js";
import type { Association } from "./esp/esp.js";
import type { KeyEntry } from "./esp/key-file.js";
import { KeyRing } from "./esp/key-ring.js";
import { type Flow, FlowTable } from "./flow-table.js";
import { Fragments } from "./fragments.js";
import { decodeLink } from "./link.js";
import { type Origin, Packet, WIRE } from "./packet.js";
import type { SctpDirection } from "./sctp.js";
import { Tally } from "./tally.js";
import { TcpTable } from "./tcp/tcp.js";
import { Waiting } from "./waiting.js";

/** Seconds of capture time. */
const TICK = 0.05;
const SWEEP_INTERVAL = 10;
const CLOCK_RESET = 10;

export type Route = Pick<Sighting, "src" | "dst" | "transport" | "tcp" | "ueEnd" | "witness">;

/** All that is remembered from one packet to the next, and the way out to the sink. */
export class Network {
  readonly tally = new Tally();
  readonly waiting = new Waiting();
  readonly fragments = new Fragments(this);
  readonly tcp = new TcpTable(this);
  readonly sctp = new FlowTable<SctpDirection>();
  readonly esp = new FlowTable<Association>();
  readonly keys: KeyRing;
  /** Seconds of capture time that have passed. It never runs backwards, whatever the timestamps do. */
  clock = 0;
  packets = 0;
  endTime = 0;

  private readonly packet = new Packet(this);
  private readonly tables: readonly FlowTable<Flow>[] = [this.fragments.table, this.tcp.table, this.sctp, this.esp];
  private frame = 0;
  private latestTime = Number.POSITIVE_INFINITY;
  private nextTick = 0;
  private nextSweep = 0;
  private nextSweepFrame = 0;

  constructor(
    private readonly sink: Sink,
    private readonly keyFile: readonly KeyEntry[],
  ) {
    this.keys = new KeyRing(keyFile);
  }

  decode(record: CaptureReader): void {
    this.frame++;
    if (!record.isPacket) return;
    const { start, end, length, time } = record;
    this.packets++;
    this.endTime = time;
    this.advanceClock(time);
    // Some writers count a frame check sequence that they do not store.
    if (length > end - start + 4) {
      this.tally.snapped++;
      this.tally.smallestSnap = Math.min(this.tally.smallestSnap, end - start);
    }
    const { packet } = this;
    packet.bytes = record.window.bytes;
    packet.captured = end;
    packet.frame = this.frame;
    packet.time = time;
    packet.depth = 0;
    packet.esp = undefined;
    packet.isCopy = false;
    packet.isFromModem = false;
    packet.witness = WIRE;
    decodeLink(packet, record.linkType, start, Math.max(end, start + length));
  }

  deliver(text: string, isCut: boolean, origin: Origin, route: Route, isCopy = false): void {
    const isTooLong = text.length > LIMITS.messageBytes;
    if (isTooLong) this.tally.passLimit("messageBytes");
    const parsed = isCut || isTooLong ? parseSip(text.slice(0, LIMITS.messageBytes), { cut: true }) : parseSip(text);
    this.waiting.settleBefore(parsed);
    this.keys.learnFrom(parsed);
    const { frame, frames, time, esp } = origin;
    if (parsed.isWhole && !isCopy) esp?.numbering.noteMessage(frame, time);
    const { src, dst, transport, tcp, ueEnd, witness } = route;
    this.tally.messages++;
    this.sink.message({ sip: withoutKeys(parsed), frame, frames, time, src, dst, transport, esp, tcp, ueEnd, witness });
  }

  deliverDatagram(packet: Packet): void {
    this.waiting.settleImminent();
    this.sink.datagram(packet);
  }

  /** Call before adding a flow. */
  makeRoomIn<T extends Flow>(table: FlowTable<T>, carriesSip: (flow: T) => boolean): void {
    if (table.size >= LIMITS.openFlows && table.shrink(carriesSip)) this.tally.passLimit("openFlows");
  }

  finish(isWhole: boolean): Notice[] {
    this.waiting.settleDue(Number.POSITIVE_INFINITY, "end");
    for (const table of this.tables) table.closeWhere(() => true);
    const notices = this.tally.notices(this.keyFile.length > 0);
    const lacksSip = this.tally.messages === 0 && (isWhole || this.packets > 0);
    return lacksSip ? [this.tally.noSipNotice(this.packets), ...notices] : notices;
  }

  private advanceClock(time: number): void {
    const step = time - this.latestTime;
    if (step <= 0 && step > -CLOCK_RESET) return;
    this.latestTime = time;
    // One absurd timestamp must not take the clock's precision.
    if (step > 0) this.clock += Math.min(step, 86_400);
    if (this.clock >= this.nextTick) this.tick();
  }

  private tick(): void {
    const { clock } = this;
    this.nextTick = clock + TICK;
    this.waiting.settleDue(clock, "idle");
    if (clock < this.nextSweep || this.frame < this.nextSweepFrame) return;
    for (const table of this.tables) table.closeWhere((flow) => flow.expires <= clock);
    this.nextSweep = clock + SWEEP_INTERVAL;
    // A sweep visits every flow, so spacing sweeps by their size keeps the work linear.
    this.nextSweepFrame = this.frame + this.tables.reduce((flows, table) => flows + table.size, 0);
  }
}
