import { EXIT_CODES } from "../gate/verdict.js";
import { renderCatalogue } from "../report/catalogue.js";
import { consoleStyle } from "../run/console.js";
import { CASE, choose } from "../settings/values.js";
import type { Flags } from "./flags.js";
import { singleTarget, writeTo } from "./targets.js";

export async function cases(id: string | undefined, flags: Flags): Promise<number> {
  const target = singleTarget(flags.outputs);
  const color = target.path === undefined && consoleStyle().color;
  await writeTo(target, [renderCatalogue(id === undefined ? undefined : choose(CASE, id), target.format, color)]);
  return EXIT_CODES.pass;
}
