/** UNISOC's modem log list: a row with the method, or the bare status, for each message. */

import type { Format } from "../format.js";
import { parseStartLine } from "../summaries/summary.js";

export const unisoc: Format = {
  opener: /SIM(\d)\s+IMS\s+--\s+(->|<-) ?\[\d+\] ?([A-Z]+|\d{3})\b/,
  reader: (log) => ({
    open: (match, line) => {
      const [, sim, arrow, text = ""] = match;
      const start = parseStartLine(text);
      const stamp = log.clock.read(line.text.slice(0, match.index));
      if (start)
        log.summary("unisoc", { ...start, line: line.number, stamp, uplink: arrow === "->", sim: Number(sim) });
      return undefined;
    },
  }),
};
