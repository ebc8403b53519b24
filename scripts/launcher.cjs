#!/usr/bin/env node
// The installed command. It runs the bundle from bytecode that the build has saved, since compiling would take longer
// than judging a small trace. Under another version of Node there is no such file, and the bundle is compiled as usual.

const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const filename = join(__dirname, "command.bundle.js");
const cachePath = join(__dirname, `command.${process.version}-${process.platform}-${process.arch}.cache`);
const script = new Script(readFileSync(filename, "latin1"), {
  filename,
  cachedData: existsSync(cachePath) ? readFileSync(cachePath) : undefined,
});
module.exports = { script, cachePath };

// A script cannot import by itself.
script.runInThisContext()(require, pathToFileURL(__filename).href, (path) => import(path));
