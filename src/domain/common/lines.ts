/** Turns chunks of UTF-8 into whole lines, however the chunks were cut. */
export class LineSplitter {
  /** Most commands leave one of their streams empty. */
  #decoder?: TextDecoder;
  #partial = "";
  #inLine = false;

  /** A line that grows past `longest` comes in pieces, of which all but the last one `continues`. */
  constructor(
    private readonly onLine: (line: string, continues?: true) => void,
    private readonly longest = Infinity,
  ) {}

  push(chunk: Uint8Array): void {
    this.#decoder ??= new TextDecoder("utf-8", { ignoreBOM: true });
    const lines = this.#decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = this.#partial + lines[0];
    this.#partial = lines.pop() ?? "";
    for (const line of lines) this.onLine(line);
    this.#inLine &&= !lines.length;
    if (this.#partial.length <= this.longest) return;
    this.onLine(this.#partial, true);
    [this.#partial, this.#inLine] = ["", true];
  }

  /** Reports a last line that had no newline. */
  end(): void {
    const last = this.#partial + (this.#decoder?.decode() ?? "");
    if (last || this.#inLine) this.onLine(last);
    [this.#partial, this.#inLine] = ["", false];
  }
}
