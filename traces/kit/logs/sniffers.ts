/** The text that capture tools write. */

import {
  date,
  hostPort,
  type Message,
  startLine,
  status,
  timeOfDay,
  type Writer,
  withDotsForBytes,
} from "./message.js";

function localTime(message: Message): string {
  return `${date(message).replaceAll("-", "/")} ${timeOfDay(message, 6)}`;
}

export const sngrep: Writer = (message) =>
  `${localTime(message)} ${hostPort(message.src)} -> ${hostPort(message.dst)}\n${message.payload}\n\n`;

export const ngrep: Writer = (message, index) => {
  const { src, dst, transport, payload } = message;
  const ends = `${src.address}:${src.port} -> ${dst.address}:${dst.port}${transport === "TCP" ? " [AP]" : ""}`;
  const text = withDotsForBytes(payload).replaceAll("\r", ".");
  return `#\n${transport[0]} ${localTime(message)} ${ends} #${index + 1}\n${text}\n`;
};

/** One conversation for each run of messages on one transport. */
export function followStream(messages: readonly Message[]): string {
  const starts = messages.flatMap(({ transport }, index) =>
    transport === messages[index - 1]?.transport ? [] : [index],
  );
  return starts.map((start, index) => conversation(messages.slice(start, starts[index + 1]))).join("");
}

/** Between the sockets of the first message. */
function conversation(messages: readonly Message[]): string {
  const [first] = messages;
  if (!first) return "";
  const rule = "=".repeat(67);
  const protocol = first.transport.toLowerCase();
  const head = [rule, `Follow: ${protocol},ascii`, `Filter: ${protocol}.stream eq 0`];
  const nodes = [`Node 0: ${hostPort(first.src)}`, `Node 1: ${hostPort(first.dst)}`];
  const chunks = messages.map(
    ({ uplink, payload }) => `${uplink === first.uplink ? "" : "\t"}${payload.length}\n${withDotsForBytes(payload)}`,
  );
  return ["", ...head, ...nodes, ...chunks, rule, ""].join("\n");
}

const SDP_LABELS: Readonly<Record<string, string>> = {
  v: "Session Description Protocol Version",
  o: "Owner/Creator, Session Id",
  s: "Session Name",
  c: "Connection Information",
  b: "Bandwidth Information",
  t: "Time Description, active time",
  m: "Media Description, name and address",
  a: "Media Attribute",
};

/** The items that hold the message, with no breakdown below them and no cut at 240 characters. */
export const tshark: Writer = (message, index) => {
  const { src, dst, payload } = message;
  const bodyAt = payload.indexOf("\r\n\r\n") + 4;
  const headers = payload
    .slice(0, bodyAt - 4)
    .split(/\r\n(?![ \t])/)
    .slice(1);
  const body = payload.slice(bodyAt).split(/\r?\n/).filter(Boolean);
  const sdp = body.map((line) => `    ${SDP_LABELS[line.charAt(0)] ?? "Unknown"} (${line[0]}): ${line.slice(2)}`);
  const items =
    body[0] === "v=0"
      ? ["Session Description Protocol", ...sdp]
      : body.map((line) => `${withDotsForBytes(line)}\\r\\n`);
  const size = `${payload.length + 62} bytes`;
  const bits = `(${(payload.length + 62) * 8} bits)`;
  return [
    `Frame ${index + 1}: ${size} on wire ${bits}, ${size} captured ${bits}`,
    `    Epoch Time: ${message.time.toFixed(6)}000 seconds`,
    `Internet Protocol Version ${src.address.includes(":") ? 6 : 4}, Src: ${src.address}, Dst: ${dst.address}`,
    `${message.transport === "TCP" ? "Transmission Control" : "User Datagram"} Protocol, Src Port: ${src.port}, Dst Port: ${dst.port}`,
    ...(message.transport === "UDP" ? [`    UDP payload (${payload.length} bytes)`] : []),
    `Session Initiation Protocol (${status(message) ?? startLine(message).split(" ")[0]})`,
    `    ${status(message) ? "Status" : "Request"}-Line: ${startLine(message)}`,
    "    Message Header",
    ...headers.map((line) => `        ${line.replaceAll("\r\n", "\\r\\n")}`),
    ...(items.length > 0 ? ["    Message Body", ...items.map((item) => `        ${item}`)] : []),
    "\n",
  ].join("\n");
};
