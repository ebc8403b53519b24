import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { analyze } from "../../src/index.js";
import { CODEC_CHANGE, EVS, failing, HANDOVER, passing } from "../cli/captures.js";
import { folderWith, imscheck } from "../support/cli.js";

const ids = (changes) => changes.map(({ id }) => id);

async function differ(before, after, options = {}) {
  const cwd = folderWith();
  for (const [name, captures] of Object.entries({ before, after })) {
    writeFileSync(join(cwd, name), JSON.stringify(await analyze(folderWith({ ...captures }), options)));
  }
  const text = imscheck(["diff", "before", "after"], { cwd });
  return { ...text, ...JSON.parse(imscheck(["diff", "before", "after", "-f", "json"], { cwd }).stdout) };
}

const faulty = [failing(CODEC_CHANGE), failing(HANDOVER)];
const newBuild = { userAgent: "ExamplePhone/2.0" };

it("tells what was fixed from what is no longer exercised", async () => {
  const diff = await differ(faulty, [passing(CODEC_CHANGE, newBuild)]);
  expect(diff).toMatchObject({ status: 0, newlyFailing: [], casesNoLongerExercised: ["C.28"], notes: [] });
  expect(ids(diff.fixed)).toEqual([CODEC_CHANGE.broken]);
  expect(ids(diff.noLongerExercised)).toContain(HANDOVER.broken);
  expect(diff.stdout).toContain(`Fixed (1)\n  ${CODEC_CHANGE.broken}`);
});

it("gives exit code 1 for a new failure, and not for an old one on a new build", async () => {
  const diff = await differ(faulty, [failing(CODEC_CHANGE, newBuild), failing(EVS, newBuild)]);
  expect(diff).toMatchObject({ status: 1, newlyFailing: [{ id: EVS.broken, before: "not-exercised" }] });
  expect(ids(diff.stillFailing)).toEqual([CODEC_CHANGE.broken]);
});

it("claims no fix from a report without passes", async () => {
  const diff = await differ(faulty, [passing()], { detail: "problems" });
  expect(diff.fixed).toEqual([]);
  expect(ids(diff.noLongerListed)).toEqual([CODEC_CHANGE.broken]);
  expect(ids(diff.noLongerExercised)).toEqual([HANDOVER.broken]);
  expect(diff.stdout).toContain("after was cut to --detail problems");
});

it("refuses other JSON", () => {
  const { status, stderr } = imscheck(["diff", "package.json", "package.json"]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^imscheck: package.json: not a report[^\n]*\n$/);
});
