/** Most of a flow at full detail is wording that all flows share. This leaves it out, and puts it back. */

import type { CaseReport, FlowReport, RequirementReport } from "../report/model.js";

type Wording = Pick<RequirementReport, "id" | "step" | "expected" | "source">;
type ShortRow = readonly [
  wording: number,
  verdict: RequirementReport["verdict"],
  observed: string,
  frames: readonly number[],
  messageLine?: number,
];
type AbridgedCase = Omit<CaseReport, "requirements"> & {
  readonly requirements: readonly (RequirementReport | ShortRow)[];
};

/** A flow that was never abridged is one too. */
export type AbridgedFlow = Omit<FlowReport, "cases"> & { readonly cases: readonly AbridgedCase[] };

export class Abridger {
  /** That of the first pass or skip of each requirement. */
  private readonly wordings: Wording[] = [];
  private readonly placeById = new Map<string, number>();

  abridge(flow: FlowReport): AbridgedFlow {
    const cases = flow.cases.map((item) => ({
      ...item,
      requirements: item.requirements.map((row) => this.shorten(row) ?? row),
    }));
    return { ...flow, cases };
  }

  restore(flow: AbridgedFlow): FlowReport {
    const cases = flow.cases.map((item) => ({
      ...item,
      requirements: item.requirements.map((row) => ("id" in row ? row : this.lengthen(row))),
    }));
    return { ...flow, cases };
  }

  private shorten(row: RequirementReport): ShortRow | undefined {
    const { id, step, verdict, expected, observed, frames, messageLine, source } = row;
    if ((verdict !== "pass" && verdict !== "skipped") || row.followsSent) return undefined;
    let place = this.placeById.get(id);
    if (place === undefined) {
      place = this.wordings.push({ id, step, expected, source }) - 1;
      this.placeById.set(id, place);
    }
    const wording = this.wordings[place];
    if (wording?.expected !== expected || wording.source !== source) return undefined;
    return messageLine === undefined
      ? [place, verdict, observed, frames]
      : [place, verdict, observed, frames, messageLine];
  }

  /** The fields keep their order, as a report's bytes must not depend on where a flow was held. */
  private lengthen([place, verdict, observed, frames, messageLine]: ShortRow): RequirementReport {
    const { id, step, expected, source } = this.wordings[place] as Wording;
    return messageLine === undefined
      ? { id, step, verdict, expected, observed, frames, source }
      : { id, step, verdict, expected, observed, frames, messageLine, source };
  }
}
