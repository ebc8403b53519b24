import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { builtCommand, folderWith, ROOT } from "../support/cli.js";
import { failing, passing } from "./captures.js";

const page = readFileSync(join(ROOT, "docs/ci.md"), "utf8");
const examples = [...page.matchAll(/^(GitHub Actions|GitLab CI):\n\n```yaml\n(.*?)```/gms)];

/** The exit codes of a job's imscheck command, once for each of its parallel runs. */
function play(job, cwd) {
  const line = (job.script ?? job.steps.map(({ run }) => run)).find((each) => each?.startsWith("npx imscheck"));
  const script = line
    .replace("npx imscheck", '"$NODE" "$COMMAND"')
    .replaceAll(/\$\{\{ matrix.index \}\}/g, "$CI_NODE_INDEX");
  const total = job.parallel ?? job.strategy?.matrix.index.length ?? 1;
  return Array.from({ length: total }, (_, index) => {
    const env = { NODE: process.execPath, COMMAND: builtCommand(), CI_NODE_INDEX: index + 1, CI_NODE_TOTAL: total };
    return spawnSync("/bin/sh", ["-c", script], { cwd, env: { ...env, GITHUB_STEP_SUMMARY: "summary" } }).status;
  });
}

it("the page has a plain and a sharded job for each service", () => {
  expect(examples).toHaveLength(4);
});

it.each(examples.map(([, service, text]) => [service, text]))("the commands of %s job %# catch a fault", (_, text) => {
  const cwd = folderWith({ "captures/a.pcap": passing(), "captures/b.pcap": failing(), summary: "" });
  const workflow = parse(text);
  const { shard, gate } = workflow.jobs ?? workflow;
  if (shard) expect(play(shard, cwd)).toEqual([0, 1, 0]);
  expect(play(gate, cwd)).toEqual([1]);
  expect(readFileSync(join(cwd, workflow.jobs ? "summary" : "junit.xml"), "utf8")).toContain("sdp.origin.version");
});
