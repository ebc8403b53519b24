/** Logs of servers and test tools. Servers stand on the network's side; SIPp and PJSIP play the UE. */

import { cseq, date, hostPort, status, timeOfDay, type Writer, withoutCarriageReturns } from "./message.js";

export const sipp: Writer = (message) => {
  const { uplink, payload, transport } = message;
  const event = uplink ? `sent (${payload.length} bytes):` : `received [${payload.length}] bytes :`;
  return `${"-".repeat(47)} ${date(message)} ${timeOfDay(message, 6)}\n${transport} message ${event}\n\n${payload}\n`;
};

export const pjsip: Writer = (message) => {
  const { uplink, payload, transport } = message;
  const code = status(message);
  const { number, method } = cseq(message);
  const what = `${payload.length} bytes ${code ? `Response msg ${code}/` : "Request msg "}${method}/cseq=${number}`;
  const event = uplink
    ? `TX ${what} (tdta0x7f0000001000) to ${transport} ${hostPort(message.dst)}`
    : `RX ${what} (rdata0x7f0000002000) from ${transport} ${hostPort(message.src)}`;
  return `${timeOfDay(message, 3)}           pjsua_core.c  ..${event}:\n${payload}\n--end msg--\n`;
};

export const asterisk: Writer = (message) => {
  const { uplink, payload, transport } = message;
  const what = `SIP ${status(message) ? "response" : "request"} (${payload.length} bytes)`;
  const event = uplink
    ? `Received ${what} from ${transport}:${hostPort(message.src)}`
    : `Transmitting ${what} to ${transport}:${hostPort(message.dst)}`;
  return `[${date(message)} ${timeOfDay(message, 3)}] VERBOSE[900] res_pjsip_logger.c: <--- ${event} --->\n${payload}\n`;
};

export const freeswitch: Writer = (message) => {
  const { uplink, payload, transport } = message;
  const far = uplink ? message.src : message.dst;
  const event = uplink ? `recv ${payload.length} bytes from` : `send ${payload.length} bytes to`;
  const head = `${event} ${transport.toLowerCase()}/[${far.address}]:${far.port} at ${timeOfDay(message, 6)}:`;
  return `${head}\n${"-".repeat(72)}\n${withoutCarriageReturns(message).replace(/\n?$/, "\n")}`;
};

export const kamailio: Writer = ({ uplink, payload, transport, time, src, dst }) =>
  [
    "=".repeat(20),
    `tag: ${uplink ? "rcv" : "snd"}`,
    "pid: 900",
    "process: 3",
    `time: ${time.toFixed(6)}`,
    `proto: ${transport.toLowerCase()} ${src.address.includes(":") ? "ipv6" : "ipv4"}`,
    `srcip: ${src.address}`,
    `srcport: ${src.port}`,
    `dstip: ${dst.address}`,
    `dstport: ${dst.port}`,
    "~".repeat(20),
    `${payload}${"|".repeat(20)}\n`,
  ].join("\n");
