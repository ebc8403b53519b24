/** Finds SIP messages in whatever text no format claims. */

import { beginsWithTime, type Stamp } from "./clock.js";
import type { Draft } from "./draft.js";
import { type Line, linesOf } from "./lines.js";
import type { Log } from "./log.js";
import type { Ending } from "./restore.js";
import { Scanner } from "./scanner.js";

/** How JSON and syslog write a line end within one line. */
const ESCAPED_LINE_END = /\\r\\n|#015#012|\^M(?:\^J|$)/g;
/** Its text column breaks a message into lines of 16 bytes. */
const HEX_DUMP = /^\s{0,8}(?:0x)?[\da-f]{4,8}:? {1,2}(?:[\da-f]{2} ?){8}/;
/** A logger's line may announce the message that follows it this closely. */
const ANNOUNCEMENT_LINES = 3;

export class Fallback {
  private readonly scanner = new Scanner({
    announced: false,
    onDraft: (draft, ending, lead) => this.deliver(draft, ending, lead),
  });
  private timedLine: Line | undefined;
  private mention: Line | undefined;

  constructor(private readonly log: Log) {}

  read(line: Line): void {
    if (HEX_DUMP.test(line.text)) return;
    if (line.text.includes("SIP/2.0") && /(?:\\r\\n|#015#012)[A-Za-z]/.test(line.text)) this.readEscaped(line);
    else this.readPlain(line);
  }

  finish(ending: Ending): void {
    this.scanner.finish(ending);
    this.countMention();
  }

  private countMention(): void {
    if (this.mention) this.log.losses.count("message-unread", this.mention.number);
    this.mention = undefined;
  }

  private readPlain(line: Line): void {
    if (this.scanner.read(line)) return;
    if (beginsWithTime(line.text)) this.timedLine = line;
    else this.log.stray(line);
  }

  private readEscaped(line: Line): void {
    const text = line.text.replace(ESCAPED_LINE_END, "\r\n").replace(/\\(["\\/])/g, "$1");
    for (const piece of linesOf(text, line.number)) this.scanner.read(piece);
    this.scanner.finish("record");
  }

  private deliver(draft: Draft, ending: Ending, lead: string): void {
    // A start line alone is a loss, unless it only announces its message, as in `tcpdump -A`.
    if (this.mention?.text === draft.startLine.text) this.mention = undefined;
    this.countMention();
    if (!draft.hasAnyMandatoryHeader) this.mention = draft.startLine;
    else this.log.message(draft, ending, { format: "sip-text", stamp: this.stampOf(draft, lead), hop: undefined });
  }

  private stampOf({ startLine }: Draft, lead: string): Stamp | undefined {
    const { timedLine, log } = this;
    const isAnnounced = timedLine && startLine.number - timedLine.number <= ANNOUNCEMENT_LINES;
    return log.clock.read(lead) ?? (isAnnounced ? log.clock.read(timedLine.text) : undefined);
  }
}
