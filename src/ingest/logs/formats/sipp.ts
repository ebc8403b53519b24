/** SIPp's `-trace_msg`. */

import { type Format, type LogRecord, MessageRecord, repeatRecord } from "../format.js";
import { named, programHop } from "../hop.js";
import { isBlankLine } from "../lines.js";

const SECOND_LINE = /^(\w+) message (sent|received) [[(](\d+)/;

export const sipp: Format = {
  opener: /^-{47}(?: (\d{4}-\d\d-\d\d.*))?$/,
  reader: (log) => ({
    open: ([, time], opening) => {
      const stamp = time === undefined ? undefined : log.clock.read(time);
      let record: LogRecord | undefined;
      return {
        read: (line) => {
          if (record) return record.read(line);
          const [, transport, verb, bytes] = SECOND_LINE.exec(line.text) ?? [];
          if (verb) {
            const hop = programHop(verb === "sent", named("remote"), transport);
            record = new MessageRecord(log, opening, { format: "sipp", stamp, hop, bytes: Number(bytes) });
          } else if (/^(?:Unexpected|Dead call|Ignoring)|control message/.test(line.text)) record = repeatRecord();
          return record !== undefined || isBlankLine(line);
        },
        close: (ending) => record?.close(ending),
      };
    },
  }),
};
