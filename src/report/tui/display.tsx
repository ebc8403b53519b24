/**
 * Puts scenes on the terminal's alternate screen, and gives the terminal back.
 *
 * Left to itself, Ink clears the terminal and its scrollback for every frame that fills the screen, and draws nothing
 * where `CI` is set. In `debug` mode it hands over each frame whole instead, and we write the rows that changed.
 */

import { Writable } from "node:stream";
import { type Instance, render } from "ink";
import type { ReactElement } from "react";
import { Frame } from "./frame.js";
import type { Size } from "./line.js";
import type { Scene } from "./session.js";

export interface Terminal {
  readonly stdin: NodeJS.ReadStream;
  readonly stdout: NodeJS.WriteStream;
}

/** The alternate screen, no cursor, and no wrapping if the terminal thinks a character wider than we do. */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l";

export class Display {
  private readonly ink: Instance;
  private readonly quitting = new AbortController();
  private rows: readonly string[] = [];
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
        if (frame !== "") this.paint(frame);
        done();
      },
    });
    Object.defineProperty(frames, "columns", { get: () => this.size.width });
    this.ink = render(this.frame(), {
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
  }

  /** Draws before it returns, so that a busy reader's progress shows too. */
  show(scene: Scene): void {
    this.scene = scene;
    if (this.isOpen) this.ink.rerender(this.frame());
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

  private frame(): ReactElement {
    const lines = this.scene.draw(this.size);
    return <Frame lines={lines} hasColor={!process.env.NO_COLOR} onKeys={this.press} onUnmount={this.restore} />;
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
      this.rows = [];
      this.show(this.scene);
    });

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.fail(error);
    }
  }

  private paint(frame: string): void {
    if (!this.isOpen) return;
    const rows = frame.split("\n");
    const changed = rows.map((row, index) => (row === this.rows[index] ? "" : `\x1b[${index + 1};1H\x1b[2K${row}`));
    this.rows = rows;
    this.terminal.stdout.write(changed.join(""));
  }
}
