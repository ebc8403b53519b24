/** What every screen supplies, and what it may ask for. */

import type { Action } from "./keys.js";
import type { Line, Size } from "./line.js";

export interface Drawing {
  readonly title: string;
  /** As `3/120`, for the title bar. */
  readonly position: string;
  readonly body: readonly Line[];
  /** Stands in for the key hints. */
  readonly prompt?: Line | undefined;
}

export interface Screen {
  /** For the footer, the most useful first. */
  readonly hints: readonly Action[];
  draw(size: Size): Drawing;
  act(action: Action, navigator: Navigator): void;
  /** Sees a key before it becomes an action, and returns true to keep it. */
  intercept?(key: string): boolean;
}

export interface Navigator {
  open(screen: Screen): void;
  /** Shows a remark in the footer until the next key. */
  say(remark: string): void;
}

/** Where a movement key leads from `index`, within 0 to `last`. Any other action stays. */
export function moved(action: Action, index: number, last: number, page: number): number {
  const steps: Partial<Record<Action, number>> = {
    up: -1,
    down: 1,
    pageUp: -page,
    pageDown: page,
    first: -Infinity,
    last: Infinity,
  };
  return clamp(index + (steps[action] ?? 0), last);
}

export function clamp(index: number, last: number): number {
  return Math.max(0, Math.min(index, last));
}

/** The least scrolling from `top` that shows rows `first` to `last` of `count`. */
export function scrolledTo(top: number, first: number, last: number, height: number, count: number): number {
  return clamp(Math.min(Math.max(top, last - height + 1), first), count - height);
}
