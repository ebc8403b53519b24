/** Asterisk's `pjsip set logger on`, and the older chan_sip's `sip set debug on`. */

import { type Format, MessageRecord } from "../format.js";
import { parseSocket, programHop } from "../hop.js";

export const asterisk: Format = {
  opener:
    /(?:<--- (?:Received SIP|Transmitting|Reliably Transmitting|SIP read)|Reliably Transmitting|Retransmitting #\d+)(?: (?:SIP )?re\w+ \((\d+) bytes\)| \((?:no )?NAT\))? (to|from) (?:([A-Z]{2,4}):)?(\S+?)(?: --->|:)$/,
  reader: (log) => ({
    open: (match, line) => {
      const [, bytes, direction, transport, far = ""] = match;
      const envelope = {
        format: "asterisk",
        stamp: log.clock.read(line.text.slice(0, match.index)),
        hop: programHop(direction === "to", parseSocket(far), transport),
        bytes: bytes === undefined ? undefined : Number(bytes),
      };
      // Over TCP it prints its whole receive buffer, which may hold the next message too.
      return new MessageRecord(log, line, envelope, { closer: /^(?:<-+>|---)$/, repeatsFollow: true });
    },
  }),
};
