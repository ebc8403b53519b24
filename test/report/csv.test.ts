import { expect, it } from "vitest";
import { renderCsv } from "../../src/report/csv.js";
import { call, failingCall, flow, HOSTILE, render, report, reportQuoting, stream } from "./fixtures.js";

/** By the grammar of RFC 4180 2. */
function records(run) {
  const lines = render(renderCsv, run).split("\r\n");
  expect(lines.pop()).toBe("");
  const fields = (line) =>
    [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^",]*)),/gy)].map(
      ([, quoted, bare]) => bare ?? quoted.replaceAll('""', '"'),
    );
  const [names, ...rows] = lines.map(fields);
  for (const row of rows) expect(row).toHaveLength(names.length);
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])));
}

it("writes one row per flow", () => {
  const media = [stream(), stream({ jitterMs: 9 }), stream({ direction: "downlink", packets: 10, lost: 0 })];
  expect(records(report([failingCall({ media }), flow({ clock: "none" })]))).toMatchObject([
    {
      start: "2024-05-17T10:15:02.125Z",
      peer: "+15550100002",
      outcome: "completed",
      timeToRinging: "0.24",
      uplinkPackets: "3000",
      uplinkLost: "6",
      downlinkPackets: "10",
      jitterMs: "9",
      cases: "C.21:fail",
      failures: "C.21/2/sdp.rr",
      knownFailures: "",
    },
    { method: "OPTIONS", start: "", outcome: "", uplinkPackets: "" },
  ]);
});

it.each([
  ["=1+1", "'=1+1"],
  ["+1+SUM(A1)", "'+1+SUM(A1)"],
  ["-2+3", "'-2+3"],
  ["@SUM(A1)", "'@SUM(A1)"],
  ["\t=1", "' =1"],
  ["a;=1+1", "a;'=1+1"],
  ["+15550100002", "+15550100002"],
  ['say "a,b"', 'say "a,b"'],
])("writes %j so that a spreadsheet runs nothing", (userAgent, cell) => {
  expect(records(report([call({ userAgent })]))[0].userAgent).toBe(cell);
});

it("keeps its shape whatever the capture holds", () => {
  expect(records(reportQuoting(HOSTILE))).toHaveLength(2);
});
