/** The Ink component: it paints a scene's lines and reports keys. */

import { Box, Text, type TextProps, useInput } from "ink";
import { type ReactElement, useLayoutEffect } from "react";
import { keysOf } from "./keys.js";
import type { Line, Style } from "./line.js";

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

interface FrameProps {
  readonly lines: readonly Line[];
  readonly hasColor: boolean;
  onKeys(keys: readonly string[]): void;
  onUnmount(): void;
}

export function Frame({ lines, hasColor, onKeys, onUnmount }: FrameProps): ReactElement {
  useInput((input, key) => onKeys(keysOf(input, key)));
  useLayoutEffect(() => onUnmount, [onUnmount]);
  const paint = ({ text, style }: Line[number], column: number): ReactElement => (
    <Text key={column} {...STYLES[style]} {...(!hasColor && { color: undefined })}>
      {text}
    </Text>
  );
  const row = (line: Line, index: number): ReactElement => (
    <Box key={index} height={1}>
      <Text wrap="truncate">{line.map(paint)}</Text>
    </Box>
  );
  return <Box flexDirection="column">{lines.map(row)}</Box>;
}
