/**
 * Puts scenes on the terminal's alternate screen, and gives the terminal back.
 *
 * Left to itself, Ink clears the terminal and its scrollback for every frame that fills the screen, and draws nothing
 * where `CI` is set. Its time also grows with every cell that it is given. So it is given only the styled text that
 * is new, hands it back painted (which is what its `debug` mode does), and we put each piece in its place.
 */

import { Writable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { type Instance, render } from "ink";
import type { ReactElement } from "react";
import { Frame } from "./frame.js";
import { type Line, merged, type Size, type Span } from "./line.js";
import type { Scene } from "./session.js";

export interface Terminal {
  readonly stdin: NodeJS.ReadStream;
  readonly stdout: NodeJS.WriteStream;
}

/** The alternate screen, no cursor, and no wrapping if the terminal thinks a character wider than we do. */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l";

const SPANS_KEPT = 5000;

function keyOf({ style, text }: Span): string {
  return `${style} ${text}`;
}

export class Display {
  private readonly ink: Instance;
  private readonly quitting = new AbortController();
  /** What each row of the terminal shows. */
  private shown: readonly string[] = [];
  /** How Ink painted each span, by `keyOf`. */
  private readonly painted = new Map<string, string>();
  private inkOutput = "";
  private isOpen = true;
  /** Aborted once the user has quit. */
  readonly signal = this.quitting.signal;
  /** Resolves when the user quits; rejects if a screen throws. */
  readonly done: Promise<void>;
  private fail: (error: unknown) => void = () => {};

  constructor(
    private readonly terminal: Terminal,
    private scene: Scene,
  ) {
    terminal.stdout.write(ENTER);
    terminal.stdout.on("resize", this.resize);
    const frames = new Writable({
      decodeStrings: false,
      write: (frame: string, _encoding, done) => {
        this.inkOutput = frame;
        done();
      },
    });
    Object.defineProperty(frames, "columns", { get: () => this.size.width });
    this.ink = render(this.frame([]), {
      stdin: terminal.stdin,
      stdout: frames as NodeJS.WriteStream,
      debug: true,
      exitOnCtrlC: false,
      patchConsole: false,
    });
    this.done = new Promise((resolve, reject) => {
      this.fail = reject;
      this.signal.addEventListener("abort", () => resolve());
      this.ink.waitUntilExit().then(() => resolve(), reject);
    });
    this.show(scene);
  }

  /** Draws before it returns, so that a busy reader's progress shows too. */
  show(scene: Scene): void {
    this.scene = scene;
    if (!this.isOpen) return;
    const rows = this.paint(scene.draw(this.size));
    const changes = rows.map((row, index) => (row === this.shown[index] ? "" : `\x1b[${index + 1};1H\x1b[2K${row}`));
    this.shown = rows;
    this.terminal.stdout.write(changes.join(""));
  }

  close(): void {
    this.ink.unmount();
    this.restore();
  }

  /** Ink unmounts the frame on a signal and at exit too, so this runs however the program ends. */
  private readonly restore = (): void => {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.terminal.stdout.off("resize", this.resize);
    this.terminal.stdout.write(LEAVE);
  };

  private get size(): Size {
    return { width: this.terminal.stdout.columns || 80, height: this.terminal.stdout.rows || 24 };
  }

  private paint(lines: readonly Line[]): string[] {
    const rows = lines.map(merged);
    if (this.painted.size > SPANS_KEPT) this.painted.clear();
    const unpainted = rows.flat().filter((span) => span.style !== "plain" && !this.painted.has(keyOf(span)));
    const fresh = [...new Map(unpainted.map((span) => [keyOf(span), span])).values()];
    this.ink.rerender(this.frame(fresh));
    const output = this.inkOutput.split("\n");
    for (const [index, span] of fresh.entries()) {
      const text = output[index] ?? "";
      // Ink drops the spaces that end a row, unless a style encloses them.
      const dropped = span.text.slice(stripVTControlCharacters(text).length);
      this.painted.set(keyOf(span), text + dropped);
    }
    return rows.map((row) =>
      row
        .map((span) => this.painted.get(keyOf(span)) ?? span.text)
        .join("")
        .trimEnd(),
    );
  }

  private frame(spans: readonly Span[]): ReactElement {
    return <Frame spans={spans} hasColor={!process.env.NO_COLOR} onKeys={this.press} onUnmount={this.restore} />;
  }

  private readonly press = (keys: readonly string[]): void =>
    this.guarded(() => {
      for (const [index, key] of keys.entries()) {
        // A screen learns its size by being drawn, and the next key may need that.
        if (index > 0) this.scene.draw(this.size);
        if (!this.scene.press(key)) return this.quitting.abort();
      }
      this.show(this.scene);
    });

  private readonly resize = (): void =>
    this.guarded(() => {
      this.shown = [];
      this.show(this.scene);
    });

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(error);
    }
  }
}
