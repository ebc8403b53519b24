import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { inject } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Each vitest run has a folder of its own (see build-folder.ts), so runs that overlap never share a build. */
const folder = inject("buildFolder");

/** The path of the built command. The first test file that needs it builds it. */
export function builtCommand() {
  const dist = join(folder, "dist");
  if (!existsSync(dist)) {
    const draft = mkdtempSync(join(folder, "draft-"));
    const { status, stderr } = spawnSync(process.execPath, [join(ROOT, "scripts/build.mjs"), draft], {
      encoding: "utf8",
    });
    if (status !== 0) throw new Error(`the build failed:\n${stderr}`);
    try {
      renameSync(draft, dist);
    } catch (error) {
      // Another test file may have been quicker.
      if (!existsSync(dist)) throw error;
    }
  }
  return join(dist, "cli.cjs");
}

function spawnOptions({ env, ...options }) {
  const { FORCE_COLOR, NO_COLOR, ...inherited } = process.env;
  return { cwd: ROOT, ...options, env: { ...inherited, ...env } };
}

/** Runs the built command to its end. `options` are those of `spawnSync`: `cwd`, `input`, `env` (added to ours). */
export function imscheck(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [builtCommand(), ...args], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...spawnOptions(options),
  });
  return { status, stdout, stderr };
}

export function startImscheck(args, options = {}) {
  return spawn(process.execPath, [builtCommand(), ...args], spawnOptions(options));
}

/** A folder with the given files, as `{ "a/b.pcap": bytes }`. It is removed when the vitest run ends. */
export function folderWith(files = {}) {
  const made = mkdtempSync(join(folder, "files-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(made, name)), { recursive: true });
    writeFileSync(join(made, name), content);
  }
  return made;
}
