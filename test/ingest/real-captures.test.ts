import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { CAPTURES, needs } from "../support/needs.js";
import { readFile } from "./support.js";

function rowsOf(table) {
  const lines = readFileSync(join(CAPTURES, table), "utf8").trim().split("\n");
  return lines.slice(1).map((line) => line.split("\t"));
}

needs("captures")("real captures", () => {
  it("counts the packets of each and reads it to its end", async () => {
    for (const [file, , , packets] of rowsOf("sources.tsv")) {
      const input = await readFile(join(CAPTURES, file));
      expect([file, input.packets, input.status]).toEqual([file, Number(packets), "complete"]);
    }
  });

  it("finds every message that tshark finds, under the same frame", async () => {
    const found = new Set();
    for (const [file] of rowsOf("sources.tsv")) {
      for (const { sip, frame } of (await readFile(join(CAPTURES, file))).sightings) {
        const cseq = `${sip.cseq?.number} ${sip.cseq?.method}`;
        if (sip.isWhole) found.add([file, sip.callId, cseq, sip.method ?? sip.status, frame].join(" "));
      }
    }
    expect(rowsOf("messages.tsv").filter((row) => !found.has(row.join(" ")))).toEqual([]);
  });

  it("shows an INVITE of which only the first fragment was kept as cut, and in its place", async () => {
    const { sightings, codes } = await readFile(join(CAPTURES, "pkts/fragmented_udp_sip.pcap"));
    expect([sightings[0].sip.method, sightings[0].frame, sightings[0].sip.evidence.cut]).toEqual(["INVITE", 1, true]);
    expect(codes).toEqual(["fragments-incomplete"]);
  });
});
