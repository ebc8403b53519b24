import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, imscheck, ROOT } from "../support/cli.js";
import { CODEC_CHANGE, failing, passing, plainCalls } from "./captures.js";

const cwd = folderWith({ "a.pcap": passing(), "bad.pcap": failing(), "calls.pcap": plainCalls(3) });
const run = (line, options = {}) => imscheck(line.split(" ").filter(Boolean), { cwd, ...options });
const jsonLines = ({ stdout }) =>
  stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

describe("the command line", () => {
  it("gives its version, and help with examples", () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect(run("--version")).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
    for (const line of ["--help", "check --help"]) {
      expect(run(line)).toMatchObject({ status: 0, stdout: expect.stringContaining("Examples:\n  imscheck ") });
    }
  });

  it("is check without a terminal", () => {
    const checked = run("check bad.pcap");
    expect(checked.status).toBe(1);
    expect(run("bad.pcap")).toEqual(checked);
    expect(run("view bad.pcap")).toEqual(checked);
  });

  it.each([
    ["", "Usage:"],
    ["check", "missing required argument"],
    ["chek a.pcap", 'did you mean "check"'],
    ["check a.pcap --stritc", "--strict"],
    ["check a.pcap --case 12.277", 'did you mean "12.27"'],
    ["check a.pcap --format jnuit", 'did you mean "junit"'],
    ["check a.pcap -f json -f junit", "only one report"],
    ["check a.pcap --shard 0/3", "I from 1 to N"],
    ["check a.pcap --jobs 0", "--jobs must be"],
    ["check a.pcap --ue phone", "IP address"],
    ["check a.pcap --today 2030-02-30", "not a date"],
    ["cases C.288", 'did you mean "C.28"'],
  ])("refuses `%s`", (line, text) => {
    expect(run(line)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(text) });
  });

  it("lists the cases", () => {
    expect(JSON.parse(run("cases --format json").stdout)).toContainEqual(expect.objectContaining({ id: "12.27" }));
    expect(run("cases c.28").stdout).toContain("sip.reason.text");
  });
});

describe("messages", () => {
  it("writes one object for each message", () => {
    const sent = CODEC_CHANGE.passing().filter(({ payload }) => typeof payload === "string");
    const listed = jsonLines(run("messages a.pcap --format json"));
    expect(listed.map(({ cseq }) => cseq)).toEqual(sent.map(({ payload }) => /CSeq: (.*)\r/.exec(payload)[1]));
    expect(listed[0]).toMatchObject({
      frame: 1,
      time: sent[0].time,
      src: "[2001:db8:1::10]:50001",
      dst: "[2001:db8::1]:6102",
      transport: "UDP",
      method: "INVITE",
    });
    expect(listed[1].status).toBe(100);
    expect(listed[1]).not.toHaveProperty("method");
    expect(run("messages a.pcap").stdout.trimEnd().split("\n")).toHaveLength(sent.length);
  });

  it("is narrowed and redacted", () => {
    const second = jsonLines(run("messages calls.pcap -f json --from 10:01 --to 10:01:30"));
    expect(new Set(second.map(({ callId }) => callId)).size).toBe(1);
    expect(jsonLines(run(`messages calls.pcap -f json --call ${second[0].callId}`))).toEqual(second);
    expect(run("messages calls.pcap --redact").stdout).not.toContain("2001:db8:1::10");
  });

  it("tells of input that it could not read", () => {
    const cut = run("messages -", { input: passing().subarray(0, -20) });
    expect(cut).toMatchObject({ status: 3, stdout: expect.stringContaining("INVITE") });
    expect(cut.stderr).toMatch(/^imscheck: /);
    expect(run("messages missing.pcap").status).toBe(2);
  });
});
