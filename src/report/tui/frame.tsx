/** The Ink component: it paints a scene's lines and reports keys. */

import { Box, Text, type TextProps, useInput } from "ink";
import { type ReactElement, useLayoutEffect } from "react";
import { keysOf } from "./keys.js";
import type { Line, Span, Style } from "./line.js";

const STYLES: Readonly<Record<Style, TextProps>> = {
  plain: {},
  bold: { bold: true },
  dim: { dimColor: true },
  accent: { color: "cyan", bold: true },
  bar: { inverse: true },
  removed: { color: "red" },
  ue: { color: "cyan" },
  network: { color: "magenta" },
  fail: { color: "red", bold: true },
  known: { color: "yellow" },
  inconclusive: { color: "yellow" },
  warn: { color: "yellow" },
  pass: { color: "green" },
  skipped: { dimColor: true },
};

/** A span, or the width of a gap. */
type Piece = Span | number;

const GAP = /( {6,})/;

interface FrameProps {
  readonly lines: readonly Line[];
  readonly hasColor: boolean;
  onKeys(keys: readonly string[]): void;
  onUnmount(): void;
}

export function Frame({ lines, hasColor, onKeys, onUnmount }: FrameProps): ReactElement {
  useInput((input, key) => onKeys(keysOf(input, key)));
  useLayoutEffect(() => onUnmount, [onUnmount]);
  // Side by side rather than nested: Ink measures plain ASCII quickly, but not a whole row with one arrow in it.
  const paint = (piece: Piece, column: number): ReactElement =>
    typeof piece === "number" ? (
      <Box key={column} width={piece} flexShrink={0} />
    ) : (
      <Text key={column} {...STYLES[piece.style]} {...(!hasColor && { color: undefined })} wrap="truncate">
        {piece.text}
      </Text>
    );
  const row = (line: Line, index: number): ReactElement => (
    <Box key={index} height={1}>
      {merged(line).flatMap(splitAtGaps).map(paint)}
    </Box>
  );
  return <Box flexDirection="column">{lines.map(row)}</Box>;
}

/** As few spans and cells as will do. */
function merged(line: Line): Span[] {
  const spans: Span[] = [];
  for (const next of line) {
    const last = spans.at(-1);
    const joins = last && last.style === next.style;
    if (joins) spans[spans.length - 1] = { ...last, text: last.text + next.text };
    else if (next.text !== "") spans.push(next);
  }
  const last = spans.pop();
  return last ? [...spans, last.style === "bar" ? last : { ...last, text: last.text.trimEnd() }] : [];
}

/** Ink takes text apart cell by cell, but an empty box costs it the same at any width. A bar's spaces are visible. */
function splitAtGaps({ text, style }: Span): Piece[] {
  if (style === "bar") return [{ text, style }];
  return text.split(GAP).flatMap((part, index): Piece[] => {
    if (index % 2 === 1) return [part.length];
    return part === "" ? [] : [{ text: part, style }];
  });
}
