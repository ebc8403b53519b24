import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { analyze, UsageError } from "../../src/index.js";
import { folderWith, imscheck } from "../support/cli.js";
import { failing, passing, plainCalls } from "./captures.js";

const good = passing();
const codes = ({ problems }) => problems.map(({ code }) => code);

describe("folders", () => {
  it("are read recursively and in order, and other files are counted", async () => {
    const folder = folderWith({
      "b.pcap": good,
      "a/z": good,
      "B.pcap": good,
      "README.md": "# Uploads\n",
      ".gitkeep": "",
      ".git/HEAD": "",
    });
    symlinkSync(folder, join(folder, "loop"));
    const report = await analyze([folder, join(folder, "b.pcap")]);
    expect(report.inputs.map(({ path }) => path.slice(folder.length + 1))).toEqual(["B.pcap", "a/z", "b.pcap"]);
    expect(report).toMatchObject({ verdict: "pass", passedOver: 3 });
  });

  it.each([
    ["empty", "upload", ""],
    ["cut in its header", "upload", good.subarray(0, 10)],
    ["a web page under a capture's name", "upload.pcap", "<html>502 Bad Gateway</html>\n"],
  ])("never pass over a file that is %s", async (_, name, content) => {
    const report = await analyze(folderWith({ "good.pcap": good, [name]: content }));
    expect(report).toMatchObject({ verdict: "inconclusive", passedOver: 0 });
    expect(report.problems).toMatchObject([{ message: expect.stringContaining(name) }]);
    expect(report.summary.cases.pass).toBeGreaterThan(0);
  });

  it("can be merged into one timeline, other files aside", async () => {
    const folder = folderWith({ "1.pcap": good, "2.pcap": passing(undefined, { id: 2 }), "notes.txt": "North.\n" });
    const report = await analyze(folder, { merge: true });
    expect(report).toMatchObject({ verdict: "pass", passedOver: 1, inputs: [{ status: "complete" }] });
    expect(report.flows).toHaveLength(2);
  });
});

describe("bad input", () => {
  const cwd = folderWith({
    "good.pcap": good,
    "cut.pcap": plainCalls(2).subarray(0, -20),
    "empty.pcap": "",
    "notes.txt": "North.\n",
    "other/notes.txt": "South.\n",
  });

  it.each(["missing.pcap", "empty.pcap", "notes.txt"])("%s alone is one line and exit code 2", (name) => {
    expect(imscheck(["check", name], { cwd })).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(new RegExp(`^imscheck: ${name}: [^\\n]+\\n$`)),
    });
  });

  it("beside a good file is reported, and the good one judged", () => {
    const { status, stdout, stderr } = imscheck(["check", "notes.txt", "good.pcap", "-f", "json"], { cwd });
    expect(status).toBe(3);
    expect(stderr).toContain("notes.txt");
    expect(codes(JSON.parse(stdout))).toEqual(["input-unreadable"]);
    expect(JSON.parse(stdout).flows).toHaveLength(1);
  });

  it("that is cut is judged up to the cut", async () => {
    const report = await analyze(join(cwd, "cut.pcap"));
    expect(codes(report)).toEqual(["input-incomplete"]);
    expect(report.flows).toHaveLength(2);
  });

  it("makes the library reject where the command gives exit code 2", async () => {
    await expect(analyze(join(cwd, "other"))).rejects.toThrow(/no capture or log.*1 other file/);
    await expect(analyze([])).rejects.toBeInstanceOf(UsageError);
  });
});

describe("jobs", () => {
  const files = { "a.pcap": good, "b.pcap": plainCalls(20), "c.pcap": "", "d.pcap": failing(), "e.txt": "North.\n" };
  const cwd = folderWith(files);

  it("do not change the report, which is also the library's", async () => {
    const [one, three] = ["1", "3"].map((jobs) => imscheck(["check", cwd, "--redact", "-f", "json", "-j", jobs]));
    expect(one.status).toBe(1);
    expect(three).toEqual(one);
    expect(await analyze(cwd, { redact: true })).toEqual(JSON.parse(one.stdout));
  });

  it("leave standard input to the main thread", () => {
    const { stdout } = imscheck(["check", "a.pcap", "-", "d.pcap", "-j", "2", "-f", "json"], { cwd, input: good });
    expect(JSON.parse(stdout).inputs.map(({ status }) => status)).toEqual(["complete", "complete", "complete"]);
  });

  it("hand on a usage error", () => {
    const { status, stderr } = imscheck(["check", ".", "-j", "2", "--esp-keys", "no-keys"], { cwd });
    expect(status).toBe(2);
    expect(stderr).toMatch(/^imscheck: .*no-keys[^\n]*\n$/);
  });
});
