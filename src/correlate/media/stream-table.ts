import type { Datagram } from "../../ingest/types.js";
import { type RtpStream, ssrcOf } from "./rtp-stream.js";

const BUCKETS = 1 << 14;

/** Finds the streams of a packet by its ports and SSRC. It has several where two Call-IDs describe one call. */
export class StreamTable {
  private readonly buckets = new Array<RtpStream | undefined>(BUCKETS).fill(undefined);

  /** False if the packet belongs to no stream of the table. */
  count(datagram: Datagram): boolean {
    const ssrc = ssrcOf(datagram);
    let isCounted = false;
    for (let stream = this.buckets[bucketOf(datagram.srcPort, datagram.dstPort, ssrc)]; stream; stream = stream.next) {
      if (stream.ssrc !== ssrc || !stream.carries(datagram)) continue;
      stream.count(datagram);
      isCounted = true;
    }
    return isCounted;
  }

  add(stream: RtpStream): void {
    const bucket = bucketOf(stream.src.port, stream.dst.port, stream.ssrc);
    stream.next = this.buckets[bucket];
    this.buckets[bucket] = stream;
  }

  remove(stream: RtpStream): void {
    const bucket = bucketOf(stream.src.port, stream.dst.port, stream.ssrc);
    if (this.buckets[bucket] === stream) this.buckets[bucket] = stream.next;
    for (let other = this.buckets[bucket]; other; other = other.next) {
      if (other.next === stream) other.next = stream.next;
    }
    stream.next = undefined;
  }
}

function bucketOf(srcPort: number, dstPort: number, ssrc: number): number {
  return (Math.imul(Math.imul(ssrc, 31) + ((srcPort << 16) | dstPort), 0x9e3779b1) >>> 16) & (BUCKETS - 1);
}
