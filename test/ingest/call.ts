/** A small call whose every byte the tests know. */

export const UE = { address: "2001:db8::10", port: 6100 };
export const PROXY = { address: "2001:db8:1::1", port: 6000 };
export const START = 1_700_000_000;

export const SDP = [
  "v=0",
  "o=- 1 1 IN IP6 2001:db8::10",
  "s=-",
  "c=IN IP6 2001:db8::10",
  "t=0 0",
  "m=audio 49152 RTP/AVP 97",
  "a=rtpmap:97 AMR-WB/16000",
  "a=sendrecv",
  "",
].join("\r\n");

/** A `length` of null leaves Content-Length out. */
export function sip(startLine, cseq, { body = "", type = "application/sdp", length = body.length, headers = [] } = {}) {
  return [
    startLine,
    `Via: SIP/2.0/TCP [2001:db8::10]:6100;branch=z9hG4bK${cseq.replace(" ", "")}`,
    "From: <sip:alice@ims.example>;tag=a",
    "To: <sip:bob@ims.example>",
    "Call-ID: call-1",
    `CSeq: ${cseq}`,
    ...headers,
    ...(body ? [`Content-Type: ${type}`] : []),
    ...(length === null ? [] : [`Content-Length: ${length}`]),
    "",
    body,
  ].join("\r\n");
}

export function request(method, number, options = {}) {
  return sip(`${method} sip:bob@ims.example SIP/2.0`, `${number} ${method}`, options);
}

export const INVITE = request("INVITE", 1, { body: SDP });
export const TRYING = sip("SIP/2.0 100 Trying", "1 INVITE");
export const OK = sip("SIP/2.0 200 OK", "1 INVITE", { body: SDP });
export const ACK = request("ACK", 1);
export const BYE = request("BYE", 2);
export const CALL = [INVITE, TRYING, OK, ACK, BYE, sip("SIP/2.0 200 OK", "2 BYE")];
export const RTP = Buffer.from("80610001000000a0cafef00df01400", "hex");

/** Responses go to the UE and all else comes from it, `step` seconds apart. */
export function sent(payloads, { transport = "UDP", esp = false, step = 0.02, ue = UE, proxy = PROXY } = {}) {
  return payloads.map((payload, index) => {
    const isSip = typeof payload === "string";
    const uplink = !isSip || !payload.startsWith("SIP/");
    const [src, dst] = !isSip
      ? [
          { ...ue, port: 49152 },
          { ...proxy, port: 49154 },
        ]
      : uplink
        ? [ue, proxy]
        : [proxy, ue];
    const spi = esp && isSip ? (uplink ? 4096 : 8192) : undefined;
    return { time: START + index * step, src, dst, uplink, payload, transport: isSip ? transport : "UDP", spi };
  });
}

/** Wireshark shows a message under the last packet that carries a piece of it. */
export function lastFrames(packets, transmissions) {
  return transmissions
    .filter(({ payload }) => typeof payload === "string")
    .map((transmission) => packets.findLastIndex((packet) => packet.transmission === transmission) + 1);
}
