/** Holds finished flows until the report is written: in memory while they are few, then in a temporary file. */

import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { FlowReport } from "../report/model.js";
import { fileError } from "./file-error.js";

const MEMORY_BYTES = 24 << 20;
const FLOW_BYTES = 2000;
const REQUIREMENT_BYTES = 300;

/** A flow, its JSON, or where its JSON lies in the file. */
export type Spooled = FlowReport | string | { readonly offset: number; readonly length: number };

export class Spool {
  private file: number | undefined;
  private fileBytes = 0;
  private buffer = Buffer.alloc(0);

  constructor(private room = MEMORY_BYTES) {}

  add(flow: FlowReport | string): Spooled {
    if (this.room > 0) this.room -= typeof flow === "string" ? flow.length : estimateBytes(flow);
    if (this.room > 0) return flow;
    const json = typeof flow === "string" ? flow : JSON.stringify(flow);
    const offset = this.fileBytes;
    // A UTF-16 unit takes at most three bytes in UTF-8.
    const length = this.reserve(json.length * 3).write(json);
    try {
      this.file ??= openNamelessFile();
      writeFileSync(this.file, this.buffer.subarray(0, length));
    } catch (error) {
      throw fileError(`the temporary file in ${tmpdir()}`, "written", error);
    }
    this.fileBytes += length;
    return { offset, length };
  }

  get(spooled: Spooled): FlowReport {
    if (typeof spooled === "string") return JSON.parse(spooled);
    if (!("offset" in spooled)) return spooled;
    if (this.file === undefined) throw new Error("the spool is closed");
    readSync(this.file, this.buffer, 0, spooled.length, spooled.offset);
    return JSON.parse(this.buffer.toString("utf8", 0, spooled.length));
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private reserve(bytes: number): Buffer {
    if (this.buffer.length < bytes) this.buffer = Buffer.allocUnsafe(bytes * 2);
    return this.buffer;
  }
}

/** Its name is removed at once, so the system frees it however the process ends. */
function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), "imscheck-"));
  try {
    return openSync(join(folder, "spool"), "wx+", 0o600);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function estimateBytes({ cases, messages = [] }: FlowReport): number {
  let bytes = FLOW_BYTES;
  for (const { requirements } of cases) bytes += requirements.length * REQUIREMENT_BYTES;
  for (const { text } of messages) bytes += text.length + REQUIREMENT_BYTES;
  return bytes;
}
