/** Logs that phones write. */

import {
  cseq,
  date,
  header,
  logcatPrefix,
  type Message,
  startLine,
  status,
  timeOfDay,
  type Writer,
  withoutCarriageReturns,
} from "./message.js";

function qualcommFields(message: Message): string[] {
  const callId = header(message, "Call-ID");
  return [
    `Direction = ${message.uplink ? "UE_TO_NETWORK" : "NETWORK_TO_UE"}`,
    `SDP Presence = ${Number(message.payload.includes("\nv=0"))}`,
    `SIP Call ID Length = ${callId.length + 1}`,
    `SIP Message Length = ${message.payload.length}`,
    `SIP Message Logged Bytes = ${message.payload.length + 1}`,
    `Message ID = IMS_SIP_${cseq(message).method}`,
    `Response Code = ${responseName(message)} (${status(message) ?? 0})`,
    `SIP Call ID = ${callId}`,
    ...`Sip Message = ${withoutCarriageReturns(message).replace(/\n+$/, "")}`.split("\n"),
  ];
}

function responseName(message: Message): string {
  return status(message) ? startLine(message).slice(12).toUpperCase().replaceAll(" ", "_") : "INFORMAL_RESPONSE";
}

export const qcat: Writer = (message) => {
  const [, day, month, year] = new Date(message.time * 1000).toUTCString().split(" ");
  const title = `0x156E  IMS SIP Message  --  IMS_SIP_${cseq(message).method}/${responseName(message)}`;
  const head = `${year} ${month} ${day?.replace(/^0/, " ")}  ${timeOfDay(message, 3)}  [5A]  ${title}`;
  return [head, "Subscription ID = 1", "Version = 1", ...qualcommFields(message), "", ""].join("\n");
};

export const qxdm: Writer = (message) => {
  const fields = qualcommFields(message).map((line) => `   ${line}`);
  const head = `${timeOfDay(message, 6)}\t[0x156E]\tIMS SIP Message`;
  return [head, "Version = 1", "Version 1 {", ...fields, "}", "", ""].join("\n");
};

function androidEntries(message: Message, address: string, pieces: readonly string[]): string {
  const far = message.uplink ? message.dst : message.src;
  const fields = `${message.payload.length}:${message.transport}:${address}:${far.port}_77_s0`;
  const banner = message.uplink ? `<<<==SEND:${fields}==` : `==RECV:${fields}==>>>`;
  const lines = [
    "TEXT_SIP_START",
    banner,
    "",
    ...pieces.flatMap((piece) => piece.replace(/\n$/, "").split("\n")),
    "TEXT_SIP_END",
  ];
  return lines.map((line) => `${logcatPrefix(message, "ImsStackN-SIP")} ${line}\n`).join("");
}

export const android: Writer = (message) => {
  const bodyAt = message.payload.indexOf("\r\n\r\n") + 4;
  const pieces = [message.payload.slice(0, bodyAt), ...(message.payload.slice(bodyAt).match(/.{1,1023}/gs) ?? [])];
  return androidEntries(message, `${(message.uplink ? message.dst : message.src).address.slice(0, 5)}xxx`, pieces);
};

export const androidHidden: Writer = (message) => androidEntries(message, "0.0.0.0", [message.payload.slice(0, 11)]);

export const androidSummary: Writer = (message) => {
  const [method, uri = ""] = startLine(message).split(" ");
  const fields = [
    message.uplink ? "OUT" : "IN",
    status(message) ? startLine(message).slice(8) : `${method}, ${uri.slice(0, 7)}***`,
    `cseq: ${header(message, "CSeq")}`,
    `call-id: ${header(message, "Call-ID").split(/[@:.]/)[0]}`,
    `via-branch: ${/branch=([^;,]*)/.exec(header(message, "Via"))?.[1]}`,
  ];
  return `${logcatPrefix(message, "ImsStackN")} SIPMSG[0]={ ${fields.join(", ")}, }\n`;
};

export const samsung: Writer = (message) =>
  `${logcatPrefix(message, "SIPMSG[0,2]")} [${message.uplink ? "-->" : "<--"}] ${startLine(message)} [CSeq: ${header(message, "CSeq")}]\n`;

export const mediatek: Writer = (message, index) => {
  const ticks = Math.round((message.time - Date.parse(date(message)) / 1000) / 64e-6);
  const text = `[${message.uplink ? "MS->NW" : "NW->MS"}][P1][S1]${startLine(message)}`;
  return `${["SIP", 1200 + index, ticks, timeOfDay(message, 3).replace(".", ":"), text].join("   ")}\n`;
};

export const unisoc: Writer = (message, index) => {
  const text = `${message.uplink ? "->" : "<-"} [0]${status(message) ?? cseq(message).method}`;
  return `${[`${1200 + index}-1`, timeOfDay(message, 3), "SIM1", "IMS", "--", text].join("   ")}\n`;
};
