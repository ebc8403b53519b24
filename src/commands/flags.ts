/** The command line's options, as the commands get them. */

import { existsSync } from "node:fs";
import { type InputFile, statIfPossible } from "../run/inputs.js";
import { type AnalyzeOptions, withSettings } from "../settings/options.js";

const SETTINGS_FILE = "imscheck.yaml";

/** One of `--format`, `--output` and `--report`. Their order on the command line pairs them. */
export interface OutputFlag {
  readonly name: "format" | "output" | "report";
  readonly value: string;
}

export interface Flags extends AnalyzeOptions {
  readonly outputs: readonly OutputFlag[];
  readonly verbose?: boolean;
  readonly shard?: string;
  readonly writeBaseline?: string;
}

/** Adds what `--config` says or, without it, the settings file in the working folder. */
export function withProjectSettings(flags: Flags): Promise<Flags> {
  return withSettings({ ...flags, config: flags.config ?? (existsSync(SETTINGS_FILE) ? SETTINGS_FILE : undefined) });
}

/** The files that options name, which no report may replace. A baseline may be replaced by a new one. */
export function supportFiles({ config, espKeys, baseline, writeBaseline }: Flags): InputFile[] {
  return [config, espKeys, writeBaseline === undefined ? baseline : undefined]
    .filter((path) => path !== undefined)
    .map((path) => ({ path, stats: statIfPossible(path), isNamed: true }));
}
