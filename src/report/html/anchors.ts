/** The ids that links point at. Each starts with its flow's, by which the script finds a flow that is still packed. */

import type { Ladder } from "../ladder.js";
import type { FlowReport, RequirementReport } from "../model.js";
import { isWorthTelling } from "../repeats.js";
import { formatFrames } from "../wording.js";
import { type Content, html } from "./markup.js";

/** `number` counts from 1. */
export function flowAnchor(number: number): string {
  return `f${number}`;
}

export function problemAnchor(number: number, id: string, frames: readonly number[]): string {
  return `${flowAnchor(number)}-${id}-${frames[0] ?? 0}`;
}

export class Anchors {
  private readonly problems = new Map<RequirementReport, string>();

  constructor(
    private readonly number: number,
    private readonly flow: FlowReport,
    private readonly ladder: Ladder,
  ) {
    const taken = new Set<string>();
    for (const requirement of flow.cases.flatMap(({ requirements }) => requirements.filter(isWorthTelling))) {
      const anchor = problemAnchor(number, requirement.id, requirement.frames);
      this.problems.set(requirement, taken.has(anchor) ? `${anchor}-${this.problems.size}` : anchor);
      taken.add(anchor);
    }
  }

  rung(index: number): string {
    return `${flowAnchor(this.number)}-m${index + 1}`;
  }

  problem(requirement: RequirementReport): string | undefined {
    return this.problems.get(requirement);
  }

  /** Each frame, as a link if it holds a message. */
  frames(frames: readonly number[]): Content {
    return frames.map((frame, at) => {
      const index = this.ladder.rungs.findLastIndex(({ message }) => message?.frame === frame);
      const text = formatFrames([frame], this.flow.unit);
      return [at > 0 && ", ", index < 0 ? text : html`<a href="#${this.rung(index)}">${text}</a>`];
    });
  }
}
