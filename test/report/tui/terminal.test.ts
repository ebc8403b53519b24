import { describe, expect, it } from "vitest";
import { VirtualTerminal } from "../../../bench/virtual-terminal.js";
import { runTui } from "../../../src/report/tui/index.js";
import { flow, report } from "./fixture.js";

function expectRestored(terminal) {
  expect(terminal.output.startsWith("\x1b[?1049h")).toBe(true);
  expect(terminal.output.endsWith("\x1b[?7h\x1b[?25h\x1b[?1049l")).toBe(true);
  expect(terminal.output, "the scrollback is left alone").not.toContain("\x1b[3J");
  expect(terminal.isRaw).toBe(false);
}

describe("the terminal", () => {
  it("shows progress even if the reader never pauses", async () => {
    const terminal = new VirtualTerminal(80, 24);
    let halfway = "";
    const running = runTui(async (onProgress) => {
      onProgress(0.5);
      halfway = terminal.screen;
      return report();
    }, terminal);
    await terminal.waitFor("Outcome");
    await terminal.press("q");
    await running;
    expect(halfway).toContain(`${"█".repeat(30)}${"░".repeat(30)} 50%`);
  });

  it.each(["q", "\x1b"])("is given back once %j has led out of every screen", async (key) => {
    const terminal = new VirtualTerminal(80, 24);
    const shown = report();
    const running = runTui(async () => shown, terminal);
    await terminal.waitFor("Outcome");
    await terminal.press("\r", "\r", key, key);
    expect(terminal.screen).toContain("q quit");
    expect(terminal.isRaw).toBe(true);
    await terminal.press(key);
    expect(await running).toBe(shown);
    expectRestored(terminal);
  });

  it.each(["q", "\x03"])("is given back on %j while loading", async (key) => {
    const terminal = new VirtualTerminal(80, 24);
    const running = runTui(() => new Promise(() => {}), terminal);
    await terminal.press(key);
    expect(await running).toBeUndefined();
    expectRestored(terminal);
  });

  it("is given back before a reader's error is passed on", async () => {
    const terminal = new VirtualTerminal(80, 24);
    await expect(runTui(() => Promise.reject(new Error("no such file")), terminal)).rejects.toThrow("no such file");
    expectRestored(terminal);
  });

  it("is given back if a screen throws", async () => {
    const terminal = new VirtualTerminal(80, 24);
    const running = runTui(async () => report([{ ...flow(), messages: [{ label: "no CSeq" }] }]), terminal);
    const refused = expect(running).rejects.toThrow(TypeError);
    await terminal.waitFor("Outcome");
    await terminal.press("\r");
    await refused;
    expectRestored(terminal);
  });
});
