/** The Ink component: it paints spans, one to a row, and reports keys. */

import { Box, Text, type TextProps, useInput } from "ink";
import { type ReactElement, useLayoutEffect } from "react";
import { keysOf } from "./keys.js";
import type { Span, Style } from "./line.js";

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
  readonly spans: readonly Span[];
  readonly hasColor: boolean;
  onKeys(keys: readonly string[]): void;
  onUnmount(): void;
}

export function Frame({ spans, hasColor, onKeys, onUnmount }: FrameProps): ReactElement {
  useInput((input, key) => onKeys(keysOf(input, key)));
  useLayoutEffect(() => onUnmount, [onUnmount]);
  const row = ({ text, style }: Span, index: number): ReactElement => (
    <Text key={index} {...STYLES[style]} {...(!hasColor && { color: undefined })} wrap="truncate">
      {text}
    </Text>
  );
  return <Box flexDirection="column">{spans.map(row)}</Box>;
}
