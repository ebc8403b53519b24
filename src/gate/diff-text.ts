/** The text of `imscheck diff`. */

import { Chalk, type ForegroundColorName } from "chalk";
import { plural } from "../plural.js";
import { printable } from "../report/terminal.js";
import { formatFrames } from "../report/wording.js";
import type { Change, Diff } from "./diff.js";

const BEFORE = { passed: "passed before", "not-exercised": "not exercised before", unknown: "did not fail before" };

export function renderDiff(diff: Diff, color: boolean): string {
  const chalk = new Chalk({ level: color ? 1 : 0 });
  const section = (title: string, tint: ForegroundColorName, items: readonly (readonly string[])[]): string[] =>
    items.length === 0
      ? []
      : [chalk.bold[tint](`${title} (${items.length})`), ...items.flat().map((line) => `  ${printable(line)}`), ""];
  const gone = noLongerExercised(diff);
  const totals = `${diff.newlyFailing.length} newly failing, ${diff.fixed.length} fixed, ${gone.length} no longer exercised`;
  return [
    ...section("Newly failing", "red", diff.newlyFailing.map(newFailure)),
    ...section("Fixed", "green", diff.fixed.map(oldFailure)),
    ...section("No longer failing: fixed, or skipped", "yellow", diff.noLongerListed.map(oldFailure)),
    ...section("No longer exercised", "yellow", gone),
    ...section(
      "Still failing",
      "white",
      diff.stillFailing.map(({ id, failures }) => [`${id}: ${plural(failures, "failure")}`]),
    ),
    ...diff.notes.map((note) => `Note: ${printable(note)}`),
    `${totals}, ${diff.stillFailing.length} still failing\n`,
  ].join("\n");
}

function newFailure({ id, failures, before, example }: Diff["newlyFailing"][number]): string[] {
  const title = `${id}: ${plural(failures, "failure")}, ${BEFORE[before]}`;
  if (!example) return [title];
  const place = [example.input, formatFrames(example.frames, example.unit), example.userAgent];
  return [
    title,
    `  expected  ${example.expected}`,
    `  observed  ${example.observed}`,
    `  first in  ${place.filter(Boolean).join(", ")}`,
  ];
}

function oldFailure({ id, failures }: Change): string[] {
  return [`${id}: ${failures > 0 ? `had ${plural(failures, "failure")}` : "passed before"}`];
}

/** A case that is gone stands for those of its requirements that passed. */
function noLongerExercised({ noLongerExercised: rows, casesNoLongerExercised: cases }: Diff): string[][] {
  const isCovered = ({ id, failures }: Change): boolean =>
    failures === 0 && cases.some((caseId) => id.startsWith(`${caseId}/`));
  return [...cases.map((id) => [`case ${id}`]), ...rows.filter((row) => !isCovered(row)).map(oldFailure)];
}
