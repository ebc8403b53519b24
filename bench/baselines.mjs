// What merely reading a little-endian pcap costs. Prints the packet count. Usage: node baselines.mjs loop|pcap-parser FILE

import { openSync, readSync } from "node:fs";

const [reader, path] = process.argv.slice(2);
let packets = 0;
process.on("exit", () => console.log(packets));

if (reader === "pcap-parser") {
  const { default: pcap } = await import("pcap-parser");
  pcap.parse(path).on("packet", () => packets++);
} else {
  const file = openSync(path, "r");
  const buffer = Buffer.alloc(1 << 20);
  for (let position = 24; ; ) {
    const size = readSync(file, buffer, 0, buffer.length, position);
    if (size < 16) break;
    let at = 0;
    for (; at + 16 <= size; packets++) at += 16 + buffer.readUInt32LE(at + 8);
    position += at;
  }
}
