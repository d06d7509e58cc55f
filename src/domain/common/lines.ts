/** Turns chunks of UTF-8 into whole lines, however the chunks were cut. */
export class LineSplitter {
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  #partial = "";

  constructor(private readonly onLine: (line: string) => void) {}

  push(chunk: Uint8Array): void {
    const lines = this.#decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = this.#partial + lines[0];
    this.#partial = lines.pop() ?? "";
    for (const line of lines) this.onLine(line);
  }

  /** Reports a last line that had no newline. */
  end(): void {
    const last = this.#partial + this.#decoder.decode();
    this.#partial = "";
    if (last) this.onLine(last);
  }
}
