/** sngrep's "save as text". */

import { type Format, MessageRecord } from "../format.js";
import { between, parseSocket } from "../hop.js";
import { isBlankLine } from "../lines.js";

export const sngrep: Format = {
  opener: /^(\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d\.\d+) (\S+) -> (\S+)$/,
  reader: (log) => ({
    open: ([, time = "", src = "", dst = ""], opening) => {
      const hop = between(parseSocket(src), parseSocket(dst));
      const record = new MessageRecord(log, opening, { format: "sngrep", stamp: log.clock.read(time), hop });
      let hasCarriageReturns = false;
      return {
        read: (line) => {
          hasCarriageReturns ||= line.end === "\r\n";
          // The program's own file has LF around messages that keep their CRLF. A paste or an editor evens that out.
          const isUntouched = hasCarriageReturns && opening.end === "\n";
          if (!isUntouched || line.end !== "\n" || !isBlankLine(line) || record.awaitsText) return record.read(line);
          record.close("closed");
          return false;
        },
        close: (ending) => record.close(ending),
      };
    },
  }),
};
