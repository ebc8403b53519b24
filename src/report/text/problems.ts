/** Failures in full, and the lesser problems briefly. Each requirement stands once, however often it occurred. */

import { formatNumber, plural } from "../../plural.js";
import type { Place } from "../overview.js";
import type { Occurrence, ProblemKind, Repeat, Repeats } from "../repeats.js";
import { type Page, VERDICT_LABELS } from "./page.js";

type Locate = (examples: readonly Occurrence<Place>[], total: number) => string;

const DETAIL_ROW = { indent: 6, column: 10 };
/** Of each lesser kind. */
const BRIEF_SHOWN = 20;
const BRIEF_EXAMPLES = 3;

const BRIEF_SECTIONS: readonly (readonly [ProblemKind, string])[] = [
  ["known", "Known failures"],
  ["inconclusive", "Inconclusive"],
  ["warn", "Warnings"],
];

export function* problemSections(page: Page, repeats: Repeats<Place>, locate: Locate): Iterable<string> {
  const failures = repeats.list("fail");
  if (failures.length > 0) yield page.heading("Failures");
  for (const failure of failures) yield failureBlock(page, failure, locate);

  for (const [kind, heading] of BRIEF_SECTIONS) {
    const list = repeats.list(kind);
    if (list.length > 0) yield page.heading(heading);
    for (const repeat of list.slice(0, BRIEF_SHOWN)) yield briefBlock(page, kind, repeat, locate);
    if (list.length > BRIEF_SHOWN) yield page.paragraph(`and ${list.length - BRIEF_SHOWN} more; see --verbose`, 2);
  }
}

function failureBlock(
  page: Page,
  { requirement, count, flows, variants, others }: Repeat<Place>,
  locate: Locate,
): string {
  const title = flows > 1 ? `${requirement.id}, in ${plural(flows, "flow")}` : requirement.id;
  const rows = variants.flatMap(({ requirement: { expected, observed }, count, examples }, index) => [
    expected === variants[index - 1]?.requirement.expected ? "" : page.row("expected", expected, DETAIL_ROW),
    page.row("observed", observed, DETAIL_ROW),
    page.row("at", locate(examples, count), DETAIL_ROW),
  ]);
  const rest = variants.reduce((left, variant) => left - variant.count, count);
  return [
    `\n${page.row(VERDICT_LABELS.fail, title, { indent: 0, column: 6, labelTone: "fail", tone: "strong" })}`,
    ...rows,
    rest > 0 ? page.row("also", `${formatNumber(rest)} with other values, at ${locate(others, rest)}`, DETAIL_ROW) : "",
    page.row("clause", requirement.source, DETAIL_ROW),
  ].join("");
}

function briefBlock(
  page: Page,
  kind: ProblemKind,
  { requirement, count, variants }: Repeat<Place>,
  locate: Locate,
): string {
  const { id, expected, observed, knownReason } = requirement;
  const where = locate(variants[0]?.examples.slice(0, BRIEF_EXAMPLES) ?? [], count);
  const heading = where ? page.row(id, where, { column: 0, labelTone: kind }) : page.paragraph(id, 2, kind);
  if (kind === "inconclusive") return heading + page.paragraph(observed, DETAIL_ROW.indent);
  if (knownReason) return heading + page.row("baseline", knownReason, DETAIL_ROW);
  return heading + page.row("expected", expected, DETAIL_ROW) + page.row("observed", observed, DETAIL_ROW);
}
