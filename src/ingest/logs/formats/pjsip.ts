/** The message log of PJSIP and pjsua. */

import { type Format, MessageRecord } from "../format.js";
import { parseSocket, programHop } from "../hop.js";

export const pjsip: Format = {
  opener: /[TR]X (\d+) bytes Re\w+ msg \S+ \(\w+\) (to|from) (?:(\w+) )?(\S+):$/,
  reader: (log) => ({
    open: (match, line) => {
      const [, bytes, direction, transport, far = ""] = match;
      const envelope = {
        format: "pjsip",
        stamp: log.clock.read(line.text.slice(0, match.index)),
        hop: programHop(direction === "to", parseSocket(far), transport),
        bytes: Number(bytes),
      };
      return new MessageRecord(log, line, envelope, { closer: /--end msg--\s*$/ });
    },
  }),
};
