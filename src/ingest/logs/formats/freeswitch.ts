/** The siptrace of Sofia-SIP, which FreeSWITCH and drachtio are built on. */

import { type Format, MessageRecord } from "../format.js";
import { programHop, socket } from "../hop.js";

export const freeswitch: Format = {
  opener: /(?:send|sent|recv) (\d+) bytes (to|from) (\w+)\/\[(\S+)\]:(\d+)\S* at ([\d:.]+):$/,
  reader: (log) => ({
    open: (match, line) => {
      const [, bytes, direction, transport, host = "", port, time = ""] = match;
      const envelope = {
        format: "freeswitch",
        stamp: log.clock.read(line.text.slice(0, match.index)) ?? log.clock.read(time),
        hop: programHop(direction === "to", socket(host, port), transport),
        bytes: Number(bytes),
      };
      return new MessageRecord(log, line, envelope, { closer: /^\s*-{72}\s*$/ });
    },
  }),
};
