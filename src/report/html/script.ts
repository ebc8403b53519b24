/** The report's script: the filter, choosing a message, and unpacking a flow. Without it, links still show messages. */

import { FIRST_ROWS } from "./overview.js";

export const SCRIPT = String.raw`
"use strict";
document.documentElement.classList.add("js");
const byId = (id) => document.getElementById(id);
let limit = ${FIRST_ROWS};

function applyFilter() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  const onlyProblems = byId("problems").checked;
  const rows = document.querySelectorAll("#flows tbody tr");
  let count = 0;
  for (const row of rows) {
    const isWanted = !onlyProblems || row.classList.contains("has-problem");
    const matches = isWanted && words.every((word) => row.dataset.search.includes(word));
    row.hidden = !matches;
    row.classList.toggle("beyond", matches && ++count > limit);
    const section = byId(row.id.replace("row-", "f"));
    if (section.matches(".flow")) section.hidden = !matches;
  }
  byId("count").textContent = (count < rows.length ? count + " of " : "") + rows.length + " listed";
  byId("more").hidden = count <= limit;
}

async function unpack(holder) {
  const bytes = Uint8Array.from(atob(holder.dataset.gzip), (character) => character.charCodeAt(0));
  const text = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  if (holder.isConnected) holder.outerHTML = text;
}

function select(message) {
  const exchange = message.closest(".exchange");
  for (const old of exchange.querySelectorAll(".selected")) old.classList.remove("selected");
  const rung = exchange.querySelector('.rung[href="#' + message.id + '"]');
  message.classList.add("selected");
  rung.classList.add("selected");
  rung.focus({ preventScroll: true });
  return rung;
}

function scrollToProblem(message, problem) {
  const pane = message.parentElement;
  pane.scrollTop = 0;
  const below = problem ? problem.getBoundingClientRect().bottom - pane.getBoundingClientRect().bottom : 0;
  if (below > 0) pane.scrollTop = below + pane.clientHeight / 3;
}

function firstProblem(message) {
  return message.querySelector(".problem.fail") ?? message.querySelector(".problem");
}

async function reveal(id, isFromLadder) {
  const flowId = /^f\d+/.exec(id)?.[0];
  if (byId(flowId)?.dataset.gzip) await unpack(byId(flowId));
  const target = byId(id);
  if (!target) return;
  if (flowId) byId(flowId).hidden = false;
  target.classList.remove("beyond");
  const message = target.closest(".message");
  if (!message) return target.scrollIntoView({ block: target.matches("tr") ? "center" : "start" });
  select(message).scrollIntoView({ block: isFromLadder ? "nearest" : "center" });
  const problem = target === message ? firstProblem(message) : target;
  scrollToProblem(message, problem);
  if (!isFromLadder) (problem ?? message.firstChild).scrollIntoView({ block: "nearest" });
}

const revealLocation = () => reveal(decodeURIComponent(location.hash.slice(1)));
const revealRung = (rung) => rung?.matches(".rung") && reveal(rung.getAttribute("href").slice(1), true);

addEventListener("hashchange", revealLocation);
addEventListener("input", applyFilter);

addEventListener("click", (event) => {
  const { target } = event;
  const link = target.closest("a") ?? (getSelection().isCollapsed && target.closest("#flows tr")?.querySelector("a"));
  if (target.id === "more") {
    limit *= 5;
    applyFilter();
  }
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (link.matches(".rung")) revealRung(link);
  else if (link.hash === location.hash) revealLocation();
  else location.hash = link.hash;
});

addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (target.id === "filter" || event.ctrlKey || event.metaKey || event.altKey) return;
  const onRung = target.matches(".rung");
  if (key === "/") byId("filter").focus();
  else if (onRung && (key === "ArrowDown" || key === "j")) revealRung(target.nextElementSibling);
  else if (onRung && (key === "ArrowUp" || key === "k")) revealRung(target.previousElementSibling);
  else return;
  event.preventDefault();
});

addEventListener("DOMContentLoaded", () => {
  applyFilter();
  for (const message of document.querySelectorAll(".message.selected")) scrollToProblem(message, firstProblem(message));
  revealLocation();
});
`;
