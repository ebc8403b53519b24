import { edited } from "../../../traces/kit/edit.js";
import { addHeader, addTo, dropBody, dropHeader, dropLine, inHeader, inMedia, setHeader, swap } from "./edits.js";

/** An `rfc` row holds for every message, so each change names the one that it is made to: the side's last match. */
const on =
  (pattern, change) =>
  (_, { trace, id }) => {
    const uplink = id.startsWith("rfc/ue/");
    const index = trace.findLastIndex((each) => each.uplink === uplink && pattern.test(each.payload));
    return index < 0 || change(trace[index].payload) === trace[index].payload
      ? { trace }
      : { trace: trace.with(index, edited(trace[index], change)), frame: index + 1 };
  };

const REQUEST = /^(?!SIP|ACK)/;
const OFFER = /^INVITE [\s\S]*^To: .*tag=[\s\S]*m=video/m;
const ANSWER = /^SIP\/2.0 200 [\s\S]*^CSeq: \d+ INVITE[\s\S]*m=audio/m;
const TIMED = /^SIP\/2.0 200 [\s\S]*^Session-Expires/m;

/** The side's offer in UPDATE goes out before the 183 that answers its INVITE. */
function offerTooEarly(_, { trace, id }) {
  const uplink = id.startsWith("rfc/ue/");
  const update = trace.findIndex((each) => each.uplink === uplink && each.payload.startsWith("UPDATE"));
  const progress = trace.findIndex((each) => each.uplink !== uplink && each.payload.startsWith("SIP/2.0 183"));
  if (update < 0 || progress < 0) return { trace };
  const ringing = trace[progress].payload.replace("183 Session Progress", "180 Ringing");
  const bare = edited({ ...trace[progress], payload: ringing }, (text) =>
    dropBody(dropHeader("(RSeq|Require|Content-Type)")(text)),
  );
  const early = edited({ ...trace[update], time: trace[progress].time - 0.02 }, inHeader("CSeq", /\d+/, addTo(-1)));
  const reply = edited(
    { ...trace[update + 1], time: trace[progress].time - 0.015 },
    inHeader("CSeq", /\d+/, addTo(-1)),
  );
  return {
    trace: [...trace.slice(0, progress), { ...bare, time: early.time - 0.005 }, early, reply, trace[progress]],
    frame: progress + 2,
  };
}

export const RFC_MUTATIONS = [
  ["sip.syntax", on(REQUEST, addHeader("no colon here"))],
  ["sip.line-ends", on(REQUEST, swap("\r\n", "\n"))],
  ["sip.mandatory-headers", on(REQUEST, dropHeader("Max-Forwards"))],
  ["sip.repeated-header", on(REQUEST, addHeader("From: <sip:other@example.org>;tag=1"))],
  ["sip.header-values", on(REQUEST, inHeader("From", ">", ""))],
  ["sip.cseq.method", on(REQUEST, inHeader("CSeq", /[A-Z]+\r/, "INFO\r"))],
  ["sip.content-length", on(REQUEST, inHeader("Content-Length", /\d+/, addTo(3)))],
  ["sip.content-length.stream", on(REQUEST, dropHeader("Content-Length"))],
  ["sip.content-type", on(/m=audio/, dropHeader("Content-Type"))],
  ["sip.size", on(REQUEST, addHeader(`Subject: ${"long ".repeat(260)}`))],
  ["sdp.syntax", on(/m=audio/, dropLine("t="))],
  ["sip.response", on(/^SIP/, inHeader("From", /tag=\w+/, "tag=other"))],
  ["sip.tags", on(/^SIP\/2.0 180/, inHeader("To", /;tag=\w+/, ""))],
  ["sip.contact", on(ANSWER, dropHeader("Contact"))],
  ["sip.cseq.order", on(/^BYE/, inHeader("CSeq", /\d+/, "1"))],
  ["sip.100rel", on(/^RSeq/m, dropHeader("Require"))],
  ["sip.rack.value", on(/^PRACK/, inHeader("RAck", /\d+/, "9999"))],
  ["sip.rack", on(/^PRACK/, dropHeader("RAck"))],
  ["sdp.offer.order", offerTooEarly],
  ["sdp.answer", on(ANSWER, dropBody)],
  ["sdp.answer.media", on(ANSWER, (text) => `${text}m=video 0 RTP/AVP 31\r\n`)],
  ["sdp.answer.port", on(/^SIP[\s\S]*m=video 0/, swap("m=video 0", "m=video 4000"))],
  ["sdp.answer.formats", on(ANSWER, swap(/AMR(-WB)?/, "G7221"))],
  ["sdp.answer.direction", on(/a=recvonly/, swap("a=recvonly", "a=sendrecv"))],
  [
    "sdp.offer.media",
    on(
      OFFER,
      inMedia("video", () => ""),
    ),
  ],
  ["sdp.origin.version", on(OFFER, swap(/(?<=^o=- \d+ )\d+/m, addTo(-1)))],
  ["sdp.payload-type", on(OFFER, swap("AMR-WB/16000", "AMR/8000"))],
  ["sdp.amr.packing", on(ANSWER, swap("mode-change", "octet-align=1; mode-change"))],
  ["sdp.amr.mode-set", on(/^SIP[\s\S]*mode-set/, swap(/mode-set=[\d,]+/, "mode-set=1"))],
  [
    "sip.precondition-tag",
    on(/^INVITE [\s\S]*^To: <[^>]*>\r[\s\S]*a=curr/m, inHeader("Supported", ", precondition", "")),
  ],
  ["sdp.qos.strength", on(/^SIP[\s\S]*a=des/, swap("mandatory remote", "optional remote"))],
  ["sip.min-se", on(/^Min-SE/m, setHeader("Min-SE", "60"))],
  ["sip.session-expires", on(TIMED, inHeader("Session-Expires", "1800", "3600"))],
  ["sip.session-expires.refresher", on(TIMED, inHeader("Session-Expires", ";refresher=uac", ""))],
  ["sip.require.timer", on(TIMED, dropHeader("Require"))],
].map(([name, change]) => [new RegExp(`^rfc/\\w+/${name}$`), change]);
