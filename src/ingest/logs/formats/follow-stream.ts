/** Wireshark's Follow Stream, as `tshark -z follow` writes it: ascii, raw, hex and yaml. */

import { LIMITS } from "../../limits.js";
import type { Endpoint } from "../../types.js";
import type { Stamp } from "../clock.js";
import type { Format, LogRecord } from "../format.js";
import { between, named, parseSocket, socket } from "../hop.js";
import { isBlankLine, type Line, linesOf, unpadded } from "../lines.js";
import type { Log } from "../log.js";
import { SegmentStream } from "../segments.js";

/** The two directions of one connection. Node 0 spoke first. */
class Conversation {
  readonly nodes: [Endpoint, Endpoint] = [named("local"), named("remote")];
  isAtEndOfFile = false;
  private readonly streams = new Map<boolean, SegmentStream>();

  constructor(
    private readonly log: Log,
    private readonly protocol?: string,
    /** Each chunk is one whole datagram. */
    private readonly isDatagram = false,
  ) {}

  chunk(fromNode1: boolean, lines: readonly Line[], bytes: number | undefined, stamp?: Stamp): void {
    const [src, dst] = fromNode1 ? [this.nodes[1], this.nodes[0]] : this.nodes;
    const { isDatagram } = this;
    const envelope = { format: "follow-stream", stamp, hop: between(src, dst, this.protocol) };
    const stream =
      this.streams.get(fromNode1) ?? new SegmentStream(this.log, { ...envelope, ...(isDatagram && { bytes }) });
    stream.append(lines, envelope);
    if (isDatagram) stream.finish(this.isAtEndOfFile ? "file" : "record");
    else {
      this.streams.set(fromNode1, stream);
      stream.deliverIfWhole();
    }
  }

  bytes(fromNode1: boolean, bytes: Buffer, line: number, stamp?: Stamp): void {
    if (bytes.length > 0) this.chunk(fromNode1, linesOf(bytes.toString("latin1"), line), bytes.length, stamp);
  }

  close(ending: "record" | "file"): void {
    for (const stream of this.streams.values()) stream.finish(ending);
  }
}

/** One way of showing chunks. An indent means that node 1 sent the chunk. */
interface ChunkReader {
  read(line: Line): void;
  flush(): void;
}

export const followStream: Format = {
  opener: /^Follow: (\w+),(ascii|utf-8|raw|hex)$/,
  reader: (log) => ({
    open: ([, protocol, mode]) => {
      const conversation = new Conversation(log, protocol, protocol === "udp" && mode !== "hex");
      const chunks = (mode === "raw" || mode === "hex" ? hexChunks : textChunks)(conversation);
      let isClosed = false;
      return {
        read: (line) => {
          const [, index, node = ""] = /^Node ([01]): (\S+)/.exec(line.text) ?? [];
          if (/^={67}\s*$/.test(line.text)) isClosed = true;
          else if (index) conversation.nodes[Number(index)] = parseSocket(node);
          else chunks.read(line);
          return !isClosed;
        },
        close: (ending) => {
          conversation.isAtEndOfFile = ending === "file";
          chunks.flush();
          conversation.close(ending);
        },
      };
    },
  }),
};

/** A line with a byte count, that many bytes, and one added line end. */
function textChunks(conversation: Conversation): ChunkReader {
  let chunk: { fromNode1: boolean; bytes: number; lines: Line[]; seen: number } | undefined;
  const flush = (): void => {
    if (!chunk) return;
    const { fromNode1, bytes, lines, seen } = chunk;
    const last = lines.at(-1);
    // A paste may lose the empty line that stands for the chunk's last line end.
    if (last && !isBlankLine(last) && seen <= bytes) lines.push(...linesOf("", last.number));
    conversation.chunk(fromNode1, lines, bytes);
    chunk = undefined;
  };
  return {
    flush,
    read: (line) => {
      const [, indent, count] = /^(\s*)(\d{1,7})$/.exec(unpadded(line.text)) ?? [];
      // A line of digits is content while the chunk has room for it.
      const isContent = chunk && chunk.seen + line.text.length <= chunk.bytes && chunk.lines.at(-1)?.text !== "";
      if (count && !isContent) {
        flush();
        chunk = { fromNode1: indent !== "", bytes: Number(count), lines: [], seen: 0 };
      } else if (chunk) {
        chunk.lines.push(line);
        chunk.seen += line.text.length + 2;
        if (chunk.seen <= 2 * LIMITS.messageBytes) return;
        conversation.chunk(chunk.fromNode1, [...chunk.lines, ...linesOf("", line.number)], undefined);
        chunk = { ...chunk, lines: [], seen: 0 };
      }
    },
  };
}

/** `raw` has a chunk on each line. `hex` has 16 bytes on each, and fewer on a chunk's last, unless it is full. */
function hexChunks(conversation: Conversation): ChunkReader {
  let run: { fromNode1: boolean; line: number; hex: string } | undefined;
  const flush = (): void => {
    if (run) conversation.bytes(run.fromNode1, Buffer.from(run.hex, "hex"), run.line);
    run = undefined;
  };
  return {
    flush,
    read: (line) => {
      const text = line.text.trim();
      const isDump = /^[\dA-F]{8} {2}/i.test(text);
      const hex = isDump ? text.slice(10, 59).replaceAll(" ", "") : text;
      if (!/^[\da-f]+$/i.test(hex)) return;
      const fromNode1 = /^\s/.test(line.text);
      if (run?.fromNode1 !== fromNode1) flush();
      run ??= { fromNode1, line: line.number, hex: "" };
      run.hex += hex;
      if (!isDump || hex.length < 32 || run.hex.length > LIMITS.messageBytes) flush();
    },
  };
}

export const followYaml: Format = {
  opener: /^peers:$/,
  reader: (log) => ({ open: () => yamlRecord(log) }),
};

function yamlRecord(log: Log): LogRecord {
  const conversation = new Conversation(log);
  const fields = new Map<string, string>();
  let data: { line: number; base64: string } | undefined;
  const flush = (): void => {
    if (!data) return;
    const stamp = log.clock.read(fields.get("timestamp") ?? "");
    conversation.bytes(fields.get("peer") === "1", Buffer.from(data.base64, "base64"), data.line, stamp);
    data = undefined;
  };
  return {
    read: (line) => {
      const text = line.text.trim();
      if (data && /^[A-Za-z\d+/=]*$/.test(text) && data.base64.length <= 2 * LIMITS.messageBytes) {
        data.base64 += text;
        return true;
      }
      flush();
      const [, name, value = ""] = /^(?:- )?(peer|host|port|packets?|index|timestamp|data): ?(.*)/.exec(text) ?? [];
      if (name === undefined) return text === "";
      fields.set(name, value);
      if (name === "port")
        conversation.nodes[fields.get("peer") === "1" ? 1 : 0] = socket(fields.get("host") ?? "", value);
      else if (name === "data") data = { line: line.number + 1, base64: "" };
      return true;
    },
    close: (ending) => {
      flush();
      conversation.close(ending);
    },
  };
}
