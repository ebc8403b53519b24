import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { ingest } from "../../src/ingest/index.js";
import { encodeFile } from "../../traces/kit/wire/index.js";

export const folder = mkdtempSync(join(tmpdir(), "imscheck-ingest-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

export function save(bytes, name = "input") {
  const path = join(folder, name);
  writeFileSync(path, bytes);
  return path;
}

export async function readInputs(paths, options = {}) {
  const inputs = [];
  await ingest(paths, options, (name) => {
    if (inputs.some((input) => !input.status)) throw new Error("an input was opened before the last one ended");
    const input = { name, sightings: [], texts: [], datagrams: [] };
    inputs.push(input);
    return {
      message(sighting) {
        input.sightings.push(sighting);
        input.texts.push(sighting.sip.evidence.cut ? `cut: ${sighting.sip.text}` : sighting.sip.text);
      },
      datagram: ({ bytes, start, end, dstPort }) =>
        input.datagrams.push(`${dstPort} ${bytes.toString("hex", start, end)}`),
      end: (summary) => Object.assign(input, summary, { codes: summary.notices.map(({ code }) => code) }),
    };
  });
  return inputs;
}

export async function readFile(path, options = {}) {
  return (await readInputs([path], options))[0];
}

export function read(bytes, options = {}) {
  return readFile(save(bytes), options);
}

export function fileOf(packets, options = {}) {
  return Buffer.concat([...encodeFile(packets, options)]);
}

export function run(program, args, options = {}) {
  return execFileSync(program, args, { stdio: ["pipe", "pipe", "ignore"], maxBuffer: 1 << 28, ...options });
}
