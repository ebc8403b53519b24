/** Cuts a JSON report, however it is laid out, into its flows and the rest, so that no string holds all of it. */

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');
const FLOWS_KEY = /"flows"\s*:\s*\[$/;
/** The depth between the brackets of a member of the report. */
const MEMBER_DEPTH = 2;

export class ReportSplitter {
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  private isInFlows = false;
  private pieces: Buffer[] = [];
  private head = "";

  constructor(private readonly onFlow: (json: string) => void) {}

  /** Keeps views of `chunk`, which must not be reused. */
  push(chunk: Buffer): void {
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.isInString) {
        if (this.isEscaped) this.isEscaped = false;
        else if (byte === BACKSLASH) this.isEscaped = true;
        else if (byte === QUOTE) this.isInString = false;
      } else if (byte === QUOTE) this.isInString = true;
      else if (byte === OPEN_OBJECT) this.depth++;
      else if (byte === CLOSE_OBJECT) this.depth--;
      else if (byte === OPEN_LIST) {
        if (++this.depth !== MEMBER_DEPTH) continue;
        const text = this.take(chunk.subarray(start, at + 1));
        this.head += text;
        this.isInFlows = FLOWS_KEY.test(text);
        start = at + 1;
      } else if (byte === COMMA || byte === CLOSE_LIST) {
        if (this.isInFlows && this.depth === MEMBER_DEPTH) {
          const json = this.take(chunk.subarray(start, at));
          if (json.trim()) this.onFlow(json);
          this.isInFlows = byte === COMMA;
          start = byte === COMMA ? at + 1 : at;
        }
        if (byte === CLOSE_LIST) this.depth--;
      }
    }
    this.pieces.push(chunk.subarray(start));
  }

  /** The report with an empty list of flows. */
  end(): string {
    return this.head + this.take(Buffer.alloc(0));
  }

  private take(last: Buffer): string {
    const bytes = this.pieces.length === 0 ? last : Buffer.concat([...this.pieces, last]);
    this.pieces = [];
    return bytes.toString();
  }
}
