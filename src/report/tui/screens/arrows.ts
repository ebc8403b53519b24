/** The lines of a ladder: the lifelines' heads, and an arrow for each rung. */

import { markOf, VERDICT_MARKS } from "../../facts.js";
import { arrowLabel, foldNotes, lifelinesOf, type Rung } from "../../ladder.js";
import type { FlowReport } from "../../model.js";
import { formatTime } from "../../wording.js";
import { clip, fit, type Line, lineWidth, restyle, type Style, span, spread } from "../line.js";

const VERDICT_WIDTH = 24;
const WIDEST_ARROW = 52;
const LIFELINE = span("│", "dim");

export class Arrows {
  private readonly timeWidth: number;
  private readonly frameWidth: number;
  /** Between the lifelines. */
  private readonly span: number;

  constructor(
    private readonly flow: FlowReport,
    private readonly width: number,
    private readonly isTimeOfDay: boolean,
  ) {
    this.timeWidth = Math.max(this.time(flow.end).length, flow.clock === "none" ? 0 : 4);
    this.frameWidth = Math.max(String(flow.lastFrame).length, flow.unit.length);
    this.span = Math.max(16, Math.min(WIDEST_ARROW, width - this.margin("", "").length - 2 - VERDICT_WIDTH));
  }

  heads(): Line[] {
    const [left, right] = lifelinesOf(this.flow);
    const titles = this.margin(this.timeWidth > 0 ? "Time" : "", this.flow.unit === "line" ? "Line" : "Frame");
    const names = spread([span(left.name, "ue")], [span(right.name, "network")], this.span + 2);
    // Long addresses spill outwards, over the margins.
    const overflow = Math.max(0, left.address.length + right.address.length - this.span);
    const indent = Math.max(0, titles.length - Math.ceil(overflow / 2));
    const addresses = spread([span(left.address, "dim")], [span(right.address, "dim")], this.span + 2 + overflow);
    return [
      [span(titles, "bold"), ...names, span(" Verdict, step", "bold")],
      [span(" ".repeat(indent)), ...addresses],
    ];
  }

  /** The arrow, then a line for each of `notesOf(rung)`. */
  lines(rung: Rung, isSelected: boolean): Line[] {
    const { message } = rung;
    const margin = message ? this.margin(this.time(message.time), String(message.frame)) : this.margin("", "");
    const line = [span(isSelected ? ">" : " "), span(margin.slice(1), "dim"), LIFELINE, ...this.arrow(rung), LIFELINE];
    const whole = [...line, ...verdictOf(rung, this.width - lineWidth(line))];
    return [
      isSelected ? restyle(fit(whole, this.width), "bar") : whole,
      ...notesOf(rung).map((note) => this.note(note)),
    ];
  }

  private note(note: Line): Line {
    const text = [span("   "), ...note];
    const rest = lineWidth(text) > this.span ? text : [...fit(text, this.span), LIFELINE];
    return [span(this.margin("", "")), LIFELINE, ...rest];
  }

  private arrow(rung: Rung): Line {
    const { message, sender, verdict, isCause } = rung;
    const style: Style = message ? sender : (verdict ?? "dim");
    const folded = message ? foldNotes(message).join(", ") : "";
    const notes = clip(folded ? [span(` ${folded}`, "dim")] : [], this.span - 14);
    const label = [span(arrowLabel(rung), verdict === "fail" || isCause ? "fail" : message ? "plain" : style)];
    const text = [span(" "), ...clip(label, this.span - 5 - lineWidth(notes)), ...notes, span(" ")];
    const shaft = (length: number): string => (message ? "─" : "- ").repeat(length).slice(0, length);
    const rest = this.span - 2 - lineWidth(text);
    return sender === "ue"
      ? [span(shaft(2), style), ...text, span(`${shaft(rest - 1)}►`, style)]
      : [span(`◄${shaft(1)}`, style), ...text, span(shaft(rest), style)];
  }

  private margin(time: string, frame: string): string {
    return `  ${time.padStart(this.timeWidth)} ${frame.padStart(this.frameWidth)} `;
  }

  private time(time: number): string {
    if (this.isTimeOfDay || this.flow.clock === "none") return formatTime(time, this.flow.clock);
    const since = time - this.flow.start;
    return `${since < 0 ? "" : "+"}${since.toFixed(3)}`;
  }
}

export function notesOf({ isCause, events }: Rung): Line[] {
  return [
    ...(isCause ? [[span("^ evidence for the cause", "fail")]] : []),
    ...events.map((event) => [span(`* ${event}`, "accent")]),
  ];
}

/** Where room is short, the verdict's sign stands for its word, so that the step stays whole. */
function verdictOf({ verdict, steps }: Rung, width: number): Line {
  const step = span(steps.join(" "));
  if (!verdict) return [span(" ".repeat(8)), { ...step, style: "dim" }];
  const mark = ` ${markOf(verdict).padEnd(6)} `;
  const fits = mark.length + (steps[0]?.length ?? 0) <= width;
  return [span(fits ? mark : ` ${VERDICT_MARKS[verdict].sign.padEnd(6)} `, verdict), step];
}
