/** The end of the text report: notices, the run's figures, and the verdict on the last line. */

import { formatNumber, plural } from "../../plural.js";
import { commonestFirst } from "../counting.js";
import type { InputReport, RunSummary, StreamedReport } from "../model.js";
import type { Overview } from "../overview.js";
import { formatTally, runFigures, verdictReason } from "../run-wording.js";
import { type Page, VERDICT_LABELS } from "./page.js";

const FIGURE_ROW = { column: 12 };
/** Of notices, gate problems and rows by User-Agent, without --verbose. */
const ITEMS_SHOWN = 40;

export function* runSections(
  page: Page,
  report: StreamedReport,
  overview: Overview,
  verbose: boolean,
): Iterable<string> {
  const section = (heading: string, rows: string[]): string => {
    const shown = verbose ? rows : rows.slice(0, ITEMS_SHOWN);
    const more = rows.length - shown.length;
    const tail = more > 0 ? page.paragraph(`and ${formatNumber(more)} more; see --verbose`, 2) : "";
    return rows.length === 0 ? "" : page.heading(heading) + shown.join("") + tail;
  };
  const { summary, problems, verdict } = report;
  if (overview.count > 1)
    yield section("Failures by User-Agent (flows failed, of flows judged)", phoneRows(page, summary));
  yield section("Notices", noticeRows(page, report.inputs));
  yield section("Summary", figureRows(page, report, overview));
  if (problems.length > 1) {
    yield section(
      "Problems",
      problems.map(({ message }) => page.row("-", message, { column: 3 })),
    );
  }
  yield `\n${page.paint(verdict, `${VERDICT_LABELS[verdict]}:`)} ${page.paint("plain", verdictReason(report, overview))}\n`;
}

function phoneRows(page: Page, { failuresByUserAgent: rows }: RunSummary): string[] {
  const shares = rows.map(({ failed, judged }) => `${formatNumber(failed)} of ${formatNumber(judged)}`);
  const column = shares.reduce((widest, share) => Math.max(widest, share.length + 2), 0);
  return rows.map(({ userAgent, id }, index) => {
    const phone = userAgent === rows[index - 1]?.userAgent ? "" : page.paragraph(userAgent || "(no User-Agent)", 2);
    return phone + page.row(shares[index] ?? "", id, { indent: 6, column, labelTone: "plain" });
  });
}

function noticeRows(page: Page, inputs: readonly InputReport[]): string[] {
  // What kept an input from being read comes first, since the list may be cut short.
  const ordered = inputs.toSorted((a, b) => Number(a.status === "complete") - Number(b.status === "complete"));
  return ordered.flatMap(({ path, notices }) =>
    notices.map(({ message }) => {
      const text = inputs.length > 1 && !message.includes(path) ? `${path}: ${message}` : message;
      return page.row("-", text, { column: 3 });
    }),
  );
}

function figureRows(page: Page, report: StreamedReport, overview: Overview): string[] {
  const cases = overview.casesById().map(([id, tally]) => page.row(id, formatTally(tally), FIGURE_ROW));
  const isCutShort = overview.listed().length < overview.count;
  const caveats = isCutShort ? commonestFirst(overview.caveats) : [];
  return [
    ...runFigures(report, overview).map(([label, value]) => page.row(label, value, FIGURE_ROW)),
    ...cases,
    ...caveats.map(([caveat, flows]) => page.row("note", `in ${plural(flows, "flow")}, ${caveat}`, FIGURE_ROW)),
  ];
}
