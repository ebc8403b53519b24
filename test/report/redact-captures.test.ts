import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { FORMATS } from "../../src/report/formats.js";
import { CAPTURES, needs } from "../support/needs.js";
import { render } from "./fixtures.js";

const FILES = [
  "amarisoft-eniz/VoLTE_poziv.pcap",
  "amarisoft-fmc/rp2_snimak.pcap",
  "arkime/gtp-iphone.pcap",
  "open5gs/ipsec_to_ipsec_call.pcapng",
  "open5gs/ipsec_reg.pcapng",
  "open5gs/volte.pcapng",
  "heplify/sip_ipv4_tcp_retrans.pcap",
  "sngrep/ipv6frag.pcap",
  "pkts/fragmented_udp_sip.pcap",
];

const WHOLE_FIELDS = [
  "ip.addr",
  "ipv6.addr",
  "sdp.connection_info.address",
  "sdp.owner.address",
  "sip.from.user",
  "sip.to.user",
  "sip.r-uri.user",
  "sip.contact.user",
  "sip.pai.user",
  "sip.Via.received",
  "sip.auth.digest.response",
  "sip.auth.ck",
  "sip.auth.ik",
];
const WITHIN_HEADERS = /(?<=imei:)\d{8}|(?<=imei:\d{8}-)\d{6}|(?<=cell-id-3gpp=)\w+|(?<=tel:\+?)\d+/gi;

/** What tshark finds in the SIP packets. A short value would also turn up by chance. */
function identitiesIn(path) {
  const fields = ["sip.msg_hdr", "sip.User-Agent", ...WHOLE_FIELDS].flatMap((field) => ["-e", field]);
  const options = ["-n", "-o", "esp.enable_null_encryption_decode_heuristic:TRUE", "-Y", "sip", "-T", "json"];
  const output = execFileSync("tshark", [...options, ...fields, "-r", path], { stdio: "pipe", maxBuffer: 2 ** 28 });
  const packets = JSON.parse(output).map(({ _source }) => _source.layers);
  const products = new Set(packets.flatMap((layers) => layers["sip.User-Agent"] ?? []));
  const values = packets.flatMap((layers) => [
    // One server uses its product name as its user name, and User-Agents stay.
    ...WHOLE_FIELDS.flatMap((field) => layers[field] ?? []).filter((value) => !products.has(value)),
    ...(String(layers["sip.msg_hdr"]).match(WITHIN_HEADERS) ?? []),
  ]);
  const bare = values.map((value) => value.replace(/^\+|"|;.*/g, "").toLowerCase());
  return [...new Set(bare)].filter(
    (value) => value.length >= 6 && /\d/.test(value) && !/^(127\.0\.0\.1|0\.0\.0\.0)$/.test(value),
  );
}

/** All that --redact must leave as it is. */
function skeleton({ flows }) {
  return flows.map(({ cases, messages, media, outcome, userAgent }) => ({
    outcome,
    userAgent,
    codecs: media?.map(({ codecs }) => codecs),
    requirements: cases.flatMap(({ requirements }) => requirements.map(({ expected, observed, ...rest }) => rest)),
    lines: messages.map(({ text }) => text.split("\n").length),
    numbered: messages.map(({ text }) =>
      text.match(/^(CSeq|RSeq|a=rtpmap|a=fmtp|m=|b=).*(?=\r\n)|(?<=^o=\S+) \d+ \d+/gm),
    ),
  }));
}

needs("tshark", "captures")("--redact on real captures", () => {
  it.each(FILES)("leaves no identity of %s in any format", { timeout: 60_000 }, async (file) => {
    const path = join(CAPTURES, file);
    const identities = identitiesIn(path);
    const foundIn = (text) => identities.filter((identity) => text.includes(identity));
    const plain = await analyze(path, { messages: true });
    const redacted = await analyze(path, { messages: true, redact: true });

    expect(foundIn(JSON.stringify(plain).toLowerCase())).not.toEqual([]);
    for (const [name, { load }] of Object.entries(FORMATS)) {
      expect(foundIn(render(await load(), redacted, { verbose: true }).toLowerCase()), name).toEqual([]);
    }
    expect(skeleton(redacted)).toEqual(skeleton(plain));
  });
});
