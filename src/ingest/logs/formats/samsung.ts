/** Samsung's logcat and dumpstate: one `SIPMSG` line for each message. */

import type { Format } from "../format.js";
import { parseStartLine } from "../summaries/summary.js";

/** The Request-URI can hold brackets too, so this is taken from the end of the line. */
const CSEQ = / ?\[CSeq: *(\d+) +([A-Z]+)\]$/;

export const samsung: Format = {
  // The tag's second number can change within a transaction. Arrows of `=` are said to be RCS.
  opener: /SIPMSG\[(\d+)(?:,-?\d+)?\][^[]{0,20}\[([-=]{2}>|<[-=]{2})\] *(.*)/,
  reader: (log) => ({
    open: (match, line) => {
      const [, slot, arrow = "", text = ""] = match;
      const cseq = CSEQ.exec(text);
      const start = parseStartLine(text.slice(0, cseq?.index));
      if (!start) log.losses.count("message-unread", line.number);
      else {
        log.summary("samsung", {
          ...start,
          ...(cseq && { cseqNumber: Number(cseq[1]), cseqMethod: cseq[2] }),
          line: line.number,
          stamp: log.clock.read(line.text.slice(0, match.index)),
          uplink: arrow.endsWith(">"),
          sim: Number(slot) + 1,
          isRcs: arrow.includes("="),
        });
      }
      return undefined;
    },
  }),
};
