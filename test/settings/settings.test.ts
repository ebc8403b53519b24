import { join } from "node:path";
import { expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { readSettings } from "../../src/settings/settings-file.js";
import { editLast } from "../../traces/kit/edit.js";
import { toCapture } from "../../traces/kit/wire/index.js";
import { HANDOVER, passing } from "../cli/captures.js";
import { folderWith } from "../support/cli.js";

const saved = (text) => join(folderWith({ "imscheck.yaml": text }), "imscheck.yaml");

it("reads every kind of value, with paths from the file's folder", () => {
  const path = saved(`ue:
  addresses: [192.0.2.10]
  release: 15
  security: GIBA
  video: false
cases: [12.27, c.28]
failOn: dropped
minCalls: 20
strict: true
baseline: known.yaml
`);
  expect(readSettings(path)).toEqual({
    ue: ["192.0.2.10"],
    profile: { release: 15, security: "giba", video: false },
    cases: ["12.27", "C.28"],
    failOn: ["dropped"],
    minCalls: 20,
    strict: true,
    baseline: join(path, "../known.yaml"),
  });
});

it.each(["", "# nothing yet\n", "ue:\n", Buffer.from("\ufeffue:\r\n", "utf16le")])(
  "takes %j as no settings",
  (text) => {
    expect(readSettings(saved(text))).toEqual({ profile: {} });
  },
);

it.each([
  ["strict: true\nfail-on: [lost]\n", ':2: unknown key "fail-on"; did you mean "failOn"?'],
  ["ue:\n  release: 9\n  vidoe: true\n", ':3: ue: unknown key "vidoe"; did you mean "video"?'],
  ["ue:\n  security: ipsek\n", ':2: ue.security: unknown security mode "ipsek"; did you mean "ipsec"?'],
  ["cases:\n  - C.21\n  - 12.270\n", ':3: cases: unknown case "12.270"; did you mean "12.27"?'],
  ["cases: [001]\n", 'unknown case "001"'],
  ["\nstrict: maybe\n", ':2: strict: unknown value "maybe"'],
  ["minCalls: -1\n", ":1: minCalls: the value must be a whole number"],
  ["strict: [true]\n", ":1: strict: expected a single value"],
  ["- strict\n", ":1: expected keys with values"],
  ["strict: true\nstrict: false\n", ":2: not valid YAML"],
  ["strict: *nothing\n", "imscheck.yaml: cannot be read"],
])("refuses %j", (text, message) => {
  expect(() => readSettings(saved(text))).toThrow(message);
});

it("gives way to the caller's options", async () => {
  const captures = folderWith({ "a.pcap": passing() });
  const config = saved("minCalls: 2\n");
  expect((await analyze(captures, { config })).verdict).toBe("inconclusive");
  expect((await analyze(captures, { config, minCalls: 1 })).verdict).toBe("pass");
});

it("declares the UE to the checks", async () => {
  const trace = editLast(HANDOVER.passing(), /^UPDATE/, (text) => text.replace(/;\s*text="[^"]*"/, ""));
  const captures = folderWith({ "a.pcap": toCapture(trace) });
  expect((await analyze(captures)).verdict).toBe("fail");
  expect((await analyze(captures, { config: saved("ue: { release: 9 }\n") })).verdict).toBe("pass");
});
