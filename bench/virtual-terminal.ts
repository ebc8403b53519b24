/** A terminal in memory for the UI to run in. It understands just the sequences that the UI writes. */

import { once } from "node:events";
import { PassThrough, Writable } from "node:stream";
import { stripVTControlCharacters } from "node:util";

/** Moves to the start of a row and erases it. The dots stand for ESC. */
const NEW_ROW = /.\[(\d+);1H.\[2K/;

export class VirtualTerminal {
  readonly stdin: NodeJS.ReadStream;
  readonly stdout: NodeJS.WriteStream;
  /** All that was written. */
  output = "";
  /** What is on the screen, with its colour sequences. */
  rows: string[] = [];
  isRaw = false;
  private readonly keyboard = new PassThrough();

  constructor(columns: number, rows: number) {
    const setRawMode = (isRaw: boolean): void => {
      this.isRaw = isRaw;
    };
    const screen = new Writable({
      decodeStrings: false,
      write: (text: string, _encoding, done) => {
        this.take(text);
        done();
        screen.emit("drawn");
      },
    });
    const tty = { isTTY: true, setRawMode, ref() {}, unref() {} };
    this.stdin = Object.assign(this.keyboard, tty) as unknown as NodeJS.ReadStream;
    this.stdout = Object.assign(screen, { isTTY: true, columns, rows }) as NodeJS.WriteStream;
  }

  get screen(): string {
    return this.rows.map((row) => stripVTControlCharacters(row)).join("\n");
  }

  /** Resolves once the UI has answered each key in turn. */
  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      const drawn = once(this.stdout, "drawn");
      this.keyboard.write(key);
      await drawn;
    }
  }

  async waitFor(text: string): Promise<void> {
    while (!this.screen.includes(text)) await once(this.stdout, "drawn");
  }

  resize(columns: number, rows: number): void {
    this.rows = [];
    Object.assign(this.stdout, { columns, rows }).emit("resize");
  }

  private take(text: string): void {
    this.output += text;
    const pieces = text.split(NEW_ROW);
    for (let at = 1; at < pieces.length; at += 2) this.rows[Number(pieces[at]) - 1] = pieces[at + 1] ?? "";
  }
}
