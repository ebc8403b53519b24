// Bundles the command and the library into dist/, with types and the licences of what is bundled.
// `node scripts/build.mjs FOLDER` writes only the code, into FOLDER.

import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const [folder] = process.argv.slice(2);
const outdir = folder ? resolve(folder) : join(root, "dist");

/** Puts a few lines of ours in the place of each import that `filter` matches. */
function substitute(filter, contents) {
  const namespace = `substitute-${filter.source}`;
  return {
    name: namespace,
    setup(bundler) {
      bundler.onResolve({ filter }, (args) =>
        args.namespace === namespace ? undefined : { path: args.path, namespace },
      );
      bundler.onLoad({ filter: /./, namespace }, () => ({ contents }));
    },
  };
}

const COMMON = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20",
  minifySyntax: true,
  legalComments: "none",
  metafile: true,
};
const PRODUCTION = { "process.env.NODE_ENV": '"production"' };

function bundleModules() {
  return build({
    ...COMMON,
    entryPoints: { index: "src/index.ts", worker: "src/run/worker.ts", tui: "src/report/tui/index.ts" },
    outdir,
    // Each `await import()` becomes a file of its own, which is read only when it is needed.
    splitting: true,
    format: "esm",
    define: PRODUCTION,
    // The bundled CommonJS packages require Node's own modules.
    banner: {
      js: 'import { createRequire as __require_ } from "node:module"; const require = __require_(import.meta.url);',
    },
    // Ink imports its debugger, which is not installed, on a path that only DEV=true takes.
    plugins: [substitute(/^react-devtools-core$/, "export default {};")],
  });
}

/** Ink awaits at its top level, which only a module may do, so the command takes the UI from among the modules. */
const tuiAsModule = substitute(
  /\/tui\/index\.js$/,
  'export const runTui = async (...args) => (await importModule("./tui.js")).runTui(...args);',
);

/** Each of these modules of Node takes several milliseconds to load, and most runs never call it. */
const loadedLate = [
  // Commander wants it for subcommands that are programs of their own, of which we have none.
  substitute(/^node:child_process$/, "export default {};"),
  substitute(/^node:crypto$/, 'export const createHash = (name) => require("node:crypto").createHash(name);'),
  substitute(
    /^node:tty$/,
    `import { fstatSync } from "node:fs";
    export const isatty = (fd) => fstatSync(fd).isCharacterDevice() && require("node:tty").isatty(fd);
    export default { isatty };`,
  ),
];

/** Large, and needed by few runs. The command requires each from a file of its own. */
const SELDOM_USED = ["zod", "yaml", "xmlbuilder", "yauzl", "fzstd"];

const seldomUsedApart = {
  name: "seldom-used-apart",
  setup(bundler) {
    const filter = new RegExp(`^(${SELDOM_USED.join("|")})$`);
    bundler.onResolve({ filter }, ({ path }) => ({ path: `./vendor/${path}.cjs`, external: true }));
  },
};

function bundleSeldomUsed() {
  const entryPoints = Object.fromEntries(
    SELDOM_USED.map((name) => [name, createRequire(import.meta.url).resolve(name)]),
  );
  return build({
    ...COMMON,
    entryPoints,
    outdir: join(outdir, "vendor"),
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    minify: true,
  });
}

/** The command is one script, a function for launcher.cjs to call, because V8 can save a script's bytecode. */
async function bundleCommand() {
  const outfile = join(outdir, "command.bundle.js");
  const result = await build({
    ...COMMON,
    entryPoints: ["cli.ts"],
    outfile,
    minify: true,
    format: "cjs",
    supported: { "dynamic-import": false },
    define: { ...PRODUCTION, "import.meta.url": "launcherUrl" },
    banner: { js: '(function (require, launcherUrl, importModule) { "use strict";' },
    footer: { js: "})" },
    plugins: [tuiAsModule, seldomUsedApart, ...loadedLate],
  });
  // Plain ASCII is read several times as fast. esbuild leaves other characters in tagged templates.
  const escaped = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(outfile, readFileSync(outfile, "utf8").replace(/[\x80-\uffff]/g, escaped));
  const launcher = join(outdir, "cli.cjs");
  copyFileSync(join(root, "scripts/launcher.cjs"), launcher);
  chmodSync(launcher, 0o755);
  // V8 compiles a function when it first runs, so the bytecode is saved after a run that uses most of them.
  // It is refused under other flags, so these traces must stay too small for the command to set any.
  const warmUp = `const { script, cachePath } = require(process.argv[1]);
    process.on("exit", () => require("node:fs").writeFileSync(cachePath, script.createCachedData()));`;
  const traces = ["12.27-pass.pcap", "G.17.1-fail.pcap", "drive-test.pcapng"].map((name) => join(root, "traces", name));
  const { status, stderr } = spawnSync(process.execPath, ["-e", warmUp, launcher, "check", "--jobs=1", ...traces], {
    cwd: outdir,
  });
  if (status !== 1) throw new Error(`the built command does not find the fault in its sample: ${stderr}`);
  return result;
}

function writeTypes() {
  const compiler = join(root, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [compiler, "-p", join(root, "tsconfig.build.json")], { stdio: "inherit" });
  const all = join(outdir, "all-types");
  // The set grows while it is walked: only the declarations that the library's own refer to are kept.
  const reached = new Set(["src/index.d.ts"]);
  for (const file of reached) {
    const text = readFileSync(join(all, file), "utf8");
    for (const [, name] of text.matchAll(/"(\.\.?\/[^"]+)\.js"/g)) reached.add(join(dirname(file), `${name}.d.ts`));
    mkdirSync(join(outdir, "types", dirname(file)), { recursive: true });
    // No exported type holds a Buffer, so a user should not need Node's types for those that lie beside them.
    writeFileSync(join(outdir, "types", file), text.replaceAll(/\bBuffer\b/g, "Uint8Array"));
  }
  rmSync(all, { recursive: true });
}

/** Where a package has no licence file, its copyright notice stands at the top of its code. */
function openingComment(path) {
  const [comment] = /^\/\*.*?\*\//s.exec(readFileSync(path, "utf8")) ?? [];
  if (!comment) throw new Error(`${path}: no licence notice found`);
  return comment;
}

function writeLicences(inputs) {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const sections = [...new Set(folders)].sort().map((path) => {
    const home = join(root, path);
    const { name, version, license, main } = JSON.parse(readFileSync(join(home, "package.json"), "utf8"));
    const file = readdirSync(home).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(join(home, file), "utf8").trim() : openingComment(join(home, main));
    return `${name} ${version} (${license})\n\n${text}\n`;
  });
  writeFileSync(join(outdir, "THIRD-PARTY-LICENSES.txt"), sections.join(`\n${"-".repeat(80)}\n\n`));
}

if (!folder) rmSync(outdir, { recursive: true, force: true });
const results = [await bundleModules(), await bundleSeldomUsed(), await bundleCommand()];
if (!folder) {
  writeLicences(results.flatMap(({ metafile }) => Object.keys(metafile.inputs)));
  writeTypes();
}
