import type { Numbering } from "../types.js";

/** Something unseen or unreadable was sent after one frame and before another. */
interface Break {
  readonly afterFrame: number;
  beforeFrame: number;
}

/** The numbers `[from, to)` have not been seen. */
interface Hole extends Break {
  readonly from: number;
  readonly to: number;
}

const MOST_BREAKS = 2048;

/** Which numbers of a sequence have been seen: TCP's bytes, ESP's packets or SCTP's chunks. */
export class SequenceNumbering implements Numbering {
  lastMessageFrame = 0;
  lastMessageTime = 0;
  /** The last frame that brought a new number. Of what was sent after it nothing is known. */
  private lastFrame = -1;
  /** In order. */
  private readonly holes: Hole[] = [];
  private spoiled: Break[] | undefined;
  /** Old breaks are forgotten, and all before this frame then counts as broken. */
  private forgottenBefore = -1;
  private forgottenHoles = 0;

  /** `next` is the first number of all, or -Infinity if that is not known. Later it is one above the highest seen. */
  constructor(public next: number) {}

  /** Holes between numbers that were seen. */
  get gaps(): number {
    return this.forgottenHoles + this.holes.filter((hole) => hole.afterFrame >= 0).length;
  }

  isUnbroken(fromFrame: number, toFrame: number): boolean {
    const overlaps = ({ afterFrame, beforeFrame }: Break): boolean => afterFrame < toFrame && beforeFrame > fromFrame;
    if (toFrame > this.lastFrame || fromFrame < this.forgottenBefore) return false;
    return !this.holes.some(overlaps) && !this.spoiled?.some(overlaps);
  }

  /** Takes note of `[from, to)`. True if any of it is new; `onNew` is told each such part, in order. */
  see(from: number, to: number, frame: number, onNew?: (from: number, to: number) => void): boolean {
    const { next, holes } = this;
    let isNew = false;
    for (let i = 0; from < next && i < holes.length; i++) {
      const hole = holes[i];
      if (!hole || hole.to <= from || hole.from >= to) continue;
      const rest = [
        { ...hole, to: from },
        { ...hole, from: to },
      ].filter((part) => part.from < part.to);
      holes.splice(i, 1, ...rest);
      i += rest.length - 1;
      isNew = true;
      onNew?.(Math.max(from, hole.from), Math.min(to, hole.to));
    }
    if (to > next) {
      // A fragment can be decoded long after its frame, so frames need not rise.
      const afterFrame = Math.min(this.lastFrame, frame - 1);
      if (from > next) holes.push({ from: next, to: from, afterFrame, beforeFrame: frame });
      this.next = to;
      isNew = true;
      onNew?.(Math.max(from, next), to);
    }
    if (isNew && frame > this.lastFrame) this.lastFrame = frame;
    if (holes.length > MOST_BREAKS) this.forgottenHoles += this.forgetOldest(holes);
    return isNew;
  }

  /** The frame held something that could not be read. */
  spoil(frame: number): void {
    this.spoiled ??= [];
    if (this.spoiled.at(-1)?.afterFrame !== frame - 1)
      this.spoiled.push({ afterFrame: frame - 1, beforeFrame: frame + 1 });
    if (this.spoiled.length > MOST_BREAKS) this.forgetOldest(this.spoiled);
  }

  /** The frame cannot be read until the hole that ends at `number` is filled. False if there is no such hole. */
  spoilUntilFilled(number: number, frame: number): boolean {
    const hole = this.holes.findLast(({ to }) => to === number);
    if (hole) hole.beforeFrame = Math.max(hole.beforeFrame, frame + 1);
    return hole !== undefined;
  }

  lacks(number: number): boolean {
    return this.holes.some(({ from, to }) => from <= number && number < to);
  }

  forgetBefore(frame: number): void {
    this.forgottenBefore = Math.max(this.forgottenBefore, frame);
  }

  noteMessage(frame: number, time: number): void {
    if (frame < this.lastMessageFrame) return;
    this.lastMessageFrame = frame;
    this.lastMessageTime = time;
  }

  private forgetOldest(breaks: Break[]): number {
    const oldest = breaks.splice(0, MOST_BREAKS / 2);
    for (const { beforeFrame } of oldest) this.forgetBefore(beforeFrame);
    return oldest.length;
  }
}

/** The number nearest to `near` whose low 32 bits are `wrapped` (RFC 1982). */
export function unwrap(wrapped: number, near: number): number {
  return near + ((wrapped - near) | 0);
}
