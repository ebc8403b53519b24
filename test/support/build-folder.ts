import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Vitest's global set-up: a temporary folder for this run's build of the command. */
export default function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), "imscheck-test-"));
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  project.provide("buildFolder", folder);
  project.onTestsRerun(() => rmSync(join(folder, "dist"), { recursive: true, force: true }));
  return () => rmSync(folder, { recursive: true, force: true });
}
