/** The top of the report: the verdict, the run's figures, what could not be read, and the flow table. */

import { formatNumber } from "../../plural.js";
import { caseVerdicts, hasFailure, markOf, ownNumber, searchText, VERDICT_MARKS } from "../facts.js";
import type { FlowReport, StreamedReport } from "../model.js";
import type { Repeat, Repeats } from "../repeats.js";
import { baselineFacts, describeInput, formatOutcomes, runFacts, runTitle } from "../run-wording.js";
import { formatCounts, formatTime, hasProblem, kindOf, peerOf } from "../wording.js";
import { flowAnchor, problemAnchor } from "./anchors.js";
import { outcomeBadge } from "./flow.js";
import { badge, type Content, factList, html, type Markup, table } from "./markup.js";

/** The table shows this many rows until it is asked for more. */
export const FIRST_ROWS = 200;

export function summarySection(report: StreamedReport, repeats: Repeats<number>): Markup {
  const { verdict, problems, summary, inputs } = report;
  const outcomes = formatOutcomes(summary);
  const onlyInput = inputs.length === 1 ? inputs[0] : undefined;
  const notices = inputs.flatMap(({ path, notices }) =>
    notices.map(({ message }) => html`<p class="callout warn">${!onlyInput && `${path}: `}${message}</p>`),
  );
  const causes = summary.causes.map(({ code, calls }) => [formatNumber(calls), html`<code>${code}</code>`]);
  return html`<header class="top">
      <div>
        <p class="quiet">imscheck report</p>
        <h1>${runTitle(report)}</h1>
        <p>${outcomes && `Calls: ${outcomes}. `}Cases: ${formatCounts(summary.cases) || "none recognised"}.</p>
        ${onlyInput && html`<p class="quiet">${onlyInput.path}: ${describeInput(onlyInput)}</p>`}
      </div>
      <p class="stamp ${verdict}">${markOf(verdict)}</p>
    </header>
    ${problems.map((problem) => html`<p class="callout ${problem.verdict}">${problem.message}</p>`)}
    <div class="notices">${notices}</div>
    ${factList(runFacts(summary), "tiles")}
    ${factList(baselineFacts(report), "facts")}
    <div class="blocks">
      ${table("Commonest causes", ["Calls", "Cause"], causes)}
      ${table("Failed requirements", ["Requirement", "First observed", "In flows"], repeats.list("fail").map(failureRow))}
    </div>`;
}

/** What is looked up less often stands below the flow table. */
export function referenceTables({ summary, inputs }: StreamedReport): Markup {
  const habits = summary.failuresByUserAgent.map(({ userAgent, id, failed, judged }) => [
    userAgent ?? "(none)",
    html`<code>${id}</code>`,
    `${formatNumber(failed)} of ${formatNumber(judged)}`,
  ]);
  const read = inputs.length > 1 ? inputs.map((input) => [input.path, describeInput(input)]) : [];
  return html`<div class="blocks">
    ${table("Failed requirements by User-Agent", ["User-Agent", "Requirement", "Flows"], habits)}
    ${table("Inputs", ["File", "Read"], read)}
  </div>`;
}

function failureRow({ requirement: { id, observed }, flows, variants }: Repeat<number>): Content[] {
  const examples = new Map(variants.flatMap((variant) => variant.examples).map(({ place, frames }) => [place, frames]));
  const shown = [...examples].sort(([a], [b]) => a - b).slice(0, 6);
  const links = shown.map(([number, frames]) => html`<a href="#${problemAnchor(number, id, frames)}">#${number}</a> `);
  return [
    html`<code>${id}</code>`,
    observed,
    [links, flows > shown.length && `and ${formatNumber(flows - shown.length)} more`],
  ];
}

const TITLES = ["#", "Time", "Type", "UE", "Peer", "Outcome", "Cases", "Cause"];

export const TABLE_START = html`<section id="flows">
  <header>
    <h2>Flows</h2>
    <div class="controls">
      <output id="count"></output>
      <input id="filter" type="search" aria-label="Filter" placeholder="Filter: number, outcome, case, cause (/)">
      <label><input id="problems" type="checkbox"> Only problems</label>
    </div>
  </header>
  <div class="block"><table><thead><tr>${TITLES.map((title) => html`<th>${title}</th>`)}</tr></thead><tbody>`;

export const TABLE_END = html`</tbody></table></div><button id="more" type="button" hidden>Show more</button></section>`;

export function flowRow(flow: FlowReport, number: number): Markup {
  const classes = [
    hasProblem(flow) && "has-problem",
    hasFailure(flow) ? "fail" : "warn",
    number > FIRST_ROWS && "beyond",
  ]
    .filter(Boolean)
    .join(" ");
  const verdicts = caseVerdicts(flow).map(({ id, kind }) => [badge(kind, `${id} ${VERDICT_MARKS[kind].word}`), " "]);
  return html`<tr id="row-${number}" class="${classes}" data-search="${searchText(flow)}">
    <td><a href="#${flowAnchor(number)}">${number}</a></td>
    <td>${formatTime(flow.start, flow.clock)}</td>
    <td>${kindOf(flow)}</td>
    <td>${ownNumber(flow)}<small>${flow.ue ?? "no UE"}</small></td>
    <td>${peerOf(flow)}</td>
    <td>${outcomeBadge(flow)}</td>
    <td>${verdicts}</td>
    <td class="${flow.outcome === "completed" && "quiet"}">${flow.cause?.text}${flow.findings?.[0] && html`<small>! ${flow.findings[0].text}</small>`}</td>
  </tr>`;
}
