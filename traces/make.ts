import { writeFileSync } from "node:fs";
import { bundledTraces } from "./files.js";

for (const [name, bytes] of bundledTraces()) writeFileSync(new URL(name, import.meta.url), bytes);
