/** The classic pcap format (draft-ietf-opsawg-pcap), and the "modified" one of patched Linux tcpdumps. */

import type { ByteWindow } from "../packing/window.js";
import { CaptureReader } from "./reader.js";

interface Variant {
  readonly ticksPerSecond: number;
  readonly recordHeader: number;
}

const FILE_HEADER = 24;
const VARIANTS = new Map<number, Variant>([
  [0xa1b2c3d4, { ticksPerSecond: 1e6, recordHeader: 16 }],
  [0xa1b23c4d, { ticksPerSecond: 1e9, recordHeader: 16 }],
  [0xa1b2cd34, { ticksPerSecond: 1e6, recordHeader: 24 }],
]);

export function openPcap(window: ByteWindow, head: Buffer): CaptureReader | undefined {
  const littleEndian = VARIANTS.get(head.readUInt32LE(0));
  const variant = littleEndian ?? VARIANTS.get(head.readUInt32BE(0));
  return variant && new PcapReader(window, variant, littleEndian !== undefined);
}

class PcapReader extends CaptureReader {
  readonly format = "pcap";
  private hasFileHeader = false;

  constructor(
    window: ByteWindow,
    private readonly variant: Variant,
    isLittleEndian: boolean,
  ) {
    super(window);
    this.isLittleEndian = isLittleEndian;
  }

  next(): boolean {
    const { window, variant } = this;
    if (!this.hasFileHeader && !this.readFileHeader()) return false;
    const at = window.start;
    const start = at + variant.recordHeader;
    if (start > window.end) return false;
    const captured = this.u32(at + 8);
    const length = this.u32(at + 12);
    this.checkSize(captured);
    // As left by a disk that filled up, or a file that was allocated in advance.
    if (captured === 0 && length === 0 && this.u32(at) === 0) throw this.corrupt("zeros stand where a record should");
    if (start + captured > window.end) return false;
    this.time = this.u32(at) + this.u32(at + 4) / variant.ticksPerSecond;
    this.start = start;
    this.end = start + captured;
    this.length = length;
    window.start = this.end;
    return true;
  }

  private readFileHeader(): boolean {
    if (this.window.end < FILE_HEADER) return false;
    // The upper half tells of a frame check sequence, which IP's own length leaves out anyway.
    this.linkType = this.u32(20) & 0xffff;
    this.window.start = FILE_HEADER;
    this.hasFileHeader = true;
    return true;
  }
}
