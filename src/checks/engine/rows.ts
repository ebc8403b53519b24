/** Gives the rules of a step their requirement ids and sources. */

import type { Case, Step, Sweep } from "./case.js";
import type { Need, Rule } from "./rule.js";

export interface Row {
  readonly id: string;
  readonly name: string;
  readonly step: string;
  readonly expected: string;
  readonly source: string;
  /** The verdict when the rule is broken. */
  readonly worst: "fail" | "warn" | "inconclusive";
  readonly needs: Need | undefined;
  /** Undefined for `sent`, which the engine itself judges. */
  readonly rule: Rule<never> | undefined;
  readonly inner: readonly Row[];
}

export interface StepRows {
  readonly sent: Row;
  readonly rows: readonly Row[];
}

interface Inherited extends Pick<Row, "step" | "source" | "worst" | "needs"> {
  readonly stepId: string;
  readonly prefix: string;
  readonly isRecalled: boolean;
}

const compiled = new Map<Case, Map<Step | Sweep, StepRows>>();

export function rowsOf(procedure: Case, step: Step | Sweep): StepRows {
  const steps = compiled.get(procedure) ?? new Map<Step | Sweep, StepRows>();
  let rows = steps.get(step);
  if (!rows) {
    rows = compile(procedure, step);
    compiled.set(procedure, steps.set(step, rows));
  }
  return rows;
}

/** `rows` and all rows inside them, in the order of the report. */
export function allRows(rows: readonly Row[]): Row[] {
  return rows.flatMap((row) => [row, ...allRows(row.inner)]);
}

function compile(procedure: Case, step: Step | Sweep): StepRows {
  const stepId = `${procedure.id}/${step.id}`;
  const source = (step.kind === "step" && step.source) || procedure.source;
  // Only the UE is on trial.
  const worst = step.sender === "ue" ? "fail" : step.kind === "step" ? "inconclusive" : "warn";
  const label = step.kind === "step" ? step.expectation.label : "messages";
  const inherited: Inherited = {
    stepId,
    step: step.id,
    prefix: "",
    source,
    worst,
    needs: undefined,
    isRecalled: false,
  };
  return {
    sent: {
      id: `${stepId}/sent`,
      name: "sent",
      step: step.id,
      expected: `the ${step.sender === "ue" ? "UE" : "network"} sends ${label}`,
      source,
      worst,
      needs: undefined,
      rule: undefined,
      inner: [],
    },
    rows: step.rules.map((rule) => compileRule(rule, inherited)),
  };
}

function compileRule(rule: Rule<never>, outer: Inherited): Row {
  const name = outer.prefix + rule.name;
  const own: Inherited = {
    ...outer,
    prefix: innerPrefix(rule, name, outer),
    source: rule.source ?? outer.source,
    worst: rule.advisory && outer.worst === "fail" ? "warn" : outer.worst,
    needs: rule.needs ?? outer.needs,
    isRecalled: outer.isRecalled || rule.advisory === "recalled",
  };
  return {
    id: `${outer.stepId}/${name}`,
    name,
    step: outer.step,
    expected: rule.expected,
    source: own.isRecalled ? `${own.source} (this row is recalled, not read)` : own.source,
    worst: own.worst,
    needs: own.needs,
    rule,
    inner: rule.inner?.rules.map((inner) => compileRule(inner, own)) ?? [],
  };
}

function innerPrefix({ inner }: Rule<never>, name: string, outer: Inherited): string {
  if (inner?.prefix === undefined) return `${name}.`;
  return inner.prefix === "" ? outer.prefix : `${outer.prefix}${inner.prefix}.`;
}
