import { concatBytes, encodeText } from "../common/text.ts";
import type { Spool } from "../processes/processes.ts";
import type { MaskedStream, Redactor } from "../vaults/redactor.ts";

/** The characters of each stream that a run keeps in memory, and copies into `result`. */
export const RESULT_LIMIT = 4_000_000;
const SPOOL_EVERY = 100_000;

/** What a command prints on one stream. Past the limit all of it waits on disk, so memory does not grow with it. */
export class ShellOutput {
  #pending: string[] = [];
  #burst: string[] = [];
  #length = 0;
  #separator = "";
  #longLine?: { masked: MaskedStream; decoder: TextDecoder };
  #spilled?: { start: string; spool: Spool };
  #failure?: unknown;

  constructor(
    private readonly redactor: Redactor,
    private readonly openSpool: () => Spool,
    private readonly show: (lines: string) => void,
  ) {}

  /** Takes a line, or a piece of one that `continues`. Gives what was shown of it, since a secret can span two pieces. */
  add(line: string, continues = false): string {
    if (continues && this.redactor.hasSecrets) {
      this.#longLine ??= { masked: this.redactor.stream(), decoder: new TextDecoder("utf-8", { ignoreBOM: true }) };
    }
    if (this.#longLine) {
      const { masked, decoder } = this.#longLine;
      const bytes = concatBytes([masked.push(encodeText(line)), ...continues ? [] : [masked.end()]]);
      line = decoder.decode(bytes, { stream: continues });
      if (!continues) this.#longLine = undefined;
    }
    // In a flood, the lines that were read together are shown together, which is ten times quicker.
    if (!this.isCut) this.show(line);
    else if (this.#burst.push(line) === 1) queueMicrotask(() => this.show(this.#burst.splice(0).join("\n")));
    if (this.#failure) return line;
    this.#pending.push(this.#separator + line);
    this.#length += this.#separator.length + line.length;
    this.#separator = continues ? "" : "\n";
    if (this.#length > (this.#spilled ? SPOOL_EVERY : RESULT_LIMIT)) this.#spill();
    return line;
  }

  get isCut(): boolean {
    return this.#spilled !== undefined;
  }

  /** As much as `result` takes. @throws the failure to keep the rest. */
  text(): string {
    if (this.#failure) throw this.#failure;
    return this.#spilled?.start ?? this.#pending.join("");
  }

  *whole(): Generator<Uint8Array> {
    yield* this.#spilled?.spool.read() ?? [];
    yield encodeText(this.#pending.join(""));
  }

  close(): void {
    this.#spilled?.spool.close();
  }

  #spill(): void {
    // Masked first: a cut must not leave half a secret, and none may reach the disk.
    const text = this.redactor.text(this.#pending.join(""));
    [this.#pending, this.#length] = [[], 0];
    try {
      this.#spilled ??= { start: text.slice(0, RESULT_LIMIT).toWellFormed(), spool: this.openSpool() };
      this.#spilled.spool.write(text);
    } catch (error) {
      // The command is left to finish, which is safer than ending it halfway.
      this.#failure = error;
    }
  }
}
