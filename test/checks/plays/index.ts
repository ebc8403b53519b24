/**
 * Conforming traces. Each is `{ name, trace, yields, profile?, named? }`: `yields` lists exactly the cases that it must
 * give, `rfc` aside, and `named` the cases that are reached in it only by name.
 */

import { CALL_PLAYS } from "./calls.js";

export const PLAYS = [...CALL_PLAYS];
