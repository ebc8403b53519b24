/** Short messages over IP: TS 34.229-1 18.1 and 18.2. Bodies follow TS 24.011 7.3 and TS 23.040 9.2. */

import { Exchange, type Headers, type Sent } from "../kit/exchange.js";
import { HOME_DOMAIN, type Phone, type Side } from "../kit/phone.js";

const GATEWAY = `sip:ipsmgw.${HOME_DOMAIN}`;
const SERVICE_CENTRE = "tel:+15555550100";

const CENTRE_ADDRESS = "07915155550501f0";
const PEER_ADDRESS = "0b915155550591f9";
const TIME_STAMP = "52304001000000";
/** Protocol identifier, coding scheme; and the length and septets of "hi". */
const [PLAIN_TEXT, HI] = ["0000", "02e834"];

const octet = (value: number): string => value.toString(16).padStart(2, "0");
const withLength = (hex: string): string => octet(hex.length / 2) + hex;

/** One MESSAGE, under a Call-ID of its own, and its 2xx. */
function transfer(phone: Phone, sender: Side, hex: string, headers: Headers = {}, peer = GATEWAY): Sent {
  const exchange = new Exchange(phone, peer);
  const request = exchange.request(sender, "MESSAGE", {
    headers: {
      "P-Asserted-Identity": sender === "network" ? `<${GATEWAY}>` : undefined,
      "Request-Disposition": "no-fork",
      "Content-Type": "application/vnd.3gpp.sms",
      ...headers,
    },
    body: Buffer.from(hex, "hex").toString("latin1"),
  });
  exchange.respond(request, sender === "ue" ? 202 : 200);
  return request;
}

function deliver(phone: Phone, reference: number, tpdu: string): void {
  const data = transfer(phone, "network", `01${octet(reference)}${CENTRE_ADDRESS}00${withLength(tpdu)}`);
  transfer(phone, "ue", `02${octet(reference)}41020000`, { "In-Reply-To": data.headers["Call-ID"] });
}

export function mtShortMessage(phone: Phone, reference = 9): void {
  deliver(phone, reference, `04${PEER_ADDRESS}${PLAIN_TEXT}${TIME_STAMP}${HI}`);
}

export function moShortMessage(phone: Phone, { statusReport = false, reference = 5 } = {}): void {
  const tpReference = octet(reference + 100);
  const submit = `${statusReport ? "21" : "01"}${tpReference}${PEER_ADDRESS}${PLAIN_TEXT}${HI}`;
  const data = transfer(
    phone,
    "ue",
    `00${octet(reference)}00${CENTRE_ADDRESS}${withLength(submit)}`,
    {},
    SERVICE_CENTRE,
  );
  transfer(phone, "network", `03${octet(reference)}41${withLength(`0100${TIME_STAMP}`)}`, {
    "In-Reply-To": data.headers["Call-ID"],
  });
  if (!statusReport) return;
  phone.wait(3);
  deliver(phone, reference + 1, `06${tpReference}${PEER_ADDRESS}${TIME_STAMP}${TIME_STAMP}00`);
}
