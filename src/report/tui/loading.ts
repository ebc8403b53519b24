/** The progress bar that stands in for the flow list until there is one. */

import { actionOf } from "./keys.js";
import { clip, fill, type Line, type Size, span } from "./line.js";
import type { Scene } from "./session.js";

export function loadingScene(task: string, percent: number): Scene {
  return {
    press: (key) => key !== "Ctrl-C" && actionOf(key) !== "back",
    draw({ width, height }: Size): Line[] {
      const length = Math.max(1, Math.min(60, width - 10));
      const done = Math.round((length * percent) / 100);
      const indent = span(" ".repeat(Math.max(0, Math.floor((width - length - 5) / 2))));
      const lines = [
        [indent, span("imscheck: ", "bold"), span(task)],
        [indent, span("█".repeat(done), "accent"), span("░".repeat(length - done), "dim"), span(` ${percent}%`)],
        [indent, span("q quit", "dim")],
      ];
      return fill([...fill([], Math.floor(height / 2) - 2), ...lines], height).map((line) => clip(line, width));
    },
  };
}
