import { SwampError } from "../../domain/common/errors.ts";
import type { MaskedStream, Redactor } from "../../domain/vaults/redactor.ts";
import { createStyle, type Style } from "../view/style.ts";
import { wrap } from "../view/wrap.ts";
import type { View } from "./command.ts";
import { streams } from "../stdio/stream.ts";

const CLEAR_LINE = "\r\x1b[2K";
const CLEAR_BELOW = "\x1b[J";

/** The keys of an error document that hold our own words, ids and paths. */
const OWN_IN_ERRORS = ["code", "outputId", "logFile", "file", "line", "column"];

type StreamName = "stdout" | "stderr";

interface TerminalOptions {
  json: boolean;
  color: boolean;
  /** Keep stdout for the result even without `--json`. */
  resultOnly?: boolean;
}

/** Everything that the program prints goes through here. */
export class Terminal {
  readonly #out = streams().out;
  readonly #err = streams().err;
  readonly style: Style;
  readonly errorStyle: Style;
  readonly #printed = new Map<StreamName, { masked: MaskedStream; decoder: TextDecoder }>();
  #showsProgress = false;
  #midLine = false;
  /** While there is a live view: its text on the screen, which is none after other output, and the line of progress. */
  #pinned?: { shown: string; progress?: string };

  constructor(private readonly redactor: Redactor, private readonly options: TerminalOptions) {
    const color = options.color && !Deno.env.get("NO_COLOR") && Deno.env.get("TERM") !== "dumb";
    this.style = createStyle(color && this.#out.isTerminal);
    this.errorStyle = createStyle(color && this.#err.isTerminal);
  }

  /** Whether stdout is kept for the result. */
  get resultOnly(): boolean {
    return this.options.json || Boolean(this.options.resultOnly);
  }

  /** Whether stdout is one. Ask here: once there are secrets, `Deno.stdout` denies it. */
  get isTerminal(): boolean {
    return this.#out.isTerminal;
  }

  get view(): View {
    return { style: this.style, columns: this.#out.isTerminal ? columns() : Infinity };
  }

  /** If stdout is kept for the result, then from here on whatever else is written to its descriptor goes to stderr. */
  async guardStdout(): Promise<void> {
    if (!this.resultOnly) return;
    const { setStdoutAside } = await import("../stdio/private_stdio.ts");
    this.#out.aside ??= setStdoutAside();
  }

  /** A result, as it is: use cases mask their own, where they can tell a secret from an id. */
  result(content: string | Uint8Array): void {
    this.settle();
    this.#makeRoom();
    this.#out.write(content);
    const { failure } = this.#out;
    // A reader that has left wanted no more. A file that is cut short must not pass for the result.
    if (!failure || failure === "EPIPE" || failure === "EIO") return;
    throw new SwampError("io_error", `Cannot write to stdout (${failure}), so the output is cut short`, {
      hint: "The command's work is done. Free some space where the output goes, or send it elsewhere.",
    });
  }

  /** What is said on the way. Under `--json`, stdout is kept for the result, so all of it goes to stderr. */
  say(stream: StreamName, text: string): void {
    this.#show(stream, this.redactor.text(text));
  }

  /** As `say`, for what extension code prints, in pieces that may cut a secret in two. */
  print(stream: StreamName, bytes: Uint8Array): void {
    const state = this.#printed.get(stream) ?? { masked: this.redactor.stream(), decoder: new TextDecoder() };
    this.#printed.set(stream, state);
    this.#show(stream, state.decoder.decode(state.masked.push(bytes), { stream: true }));
  }

  /** Lets out what `print` has held back. */
  settle(): void {
    for (const [stream, { masked, decoder }] of this.#printed) this.#show(stream, decoder.decode(masked.end()));
  }

  #show(stream: StreamName, masked: string): void {
    this.#makeRoom();
    // A reader finds the error document on stderr by the first line that starts with a brace.
    if (this.options.json) this.#err.write(masked.replace(/^\{/gm, " {"));
    else (stream === "stdout" && !this.resultOnly ? this.#out : this.#err).write(masked);
    if (masked) this.#midLine = !masked.endsWith("\n");
  }

  /** An error or a warning of ours. On a terminal it is broken between words. */
  remark(text: string): void {
    // Masking comes first, since a break could part a secret.
    const fit = (_line: string, margin: string, rest: string): string => margin + wrap(rest, columns(), margin.length);
    const fitted = (): string => this.redactor.text(text).replace(/^( *)(.+)/gm, fit);
    this.say("stderr", this.#err.isTerminal && !this.options.json ? fitted() : text);
  }

  errorDocument(document: object): void {
    this.#makeRoom();
    const text = JSON.stringify(this.redactor.fields(document, OWN_IN_ERRORS), null, 2);
    this.#err.write(`${this.#midLine ? "\n" : ""}${text}\n`);
  }

  /** One line that the next output replaces. Only a terminal shows it. */
  progress(text: string | undefined): void {
    if (this.#pinned) return void (this.#pinned.progress = text);
    if (!this.#err.isTerminal || (text === undefined && !this.#showsProgress)) return;
    this.#err.write(CLEAR_LINE + (text === undefined ? "" : this.errorStyle.dim(`${text}…`.slice(0, columns() - 1))));
    this.#showsProgress = text !== undefined;
  }

  /**
   * Draws a live view on stdout in place of the last one. Other output wipes it, until the next call. The lines must be
   * masked, and fit the room given, or they could not be wiped.
   */
  pin(draw: (room: { columns: number; rows: number }) => string[]): void {
    if (!this.#pinned) this.progress(undefined);
    const pinned = this.#pinned ??= { shown: "" };
    // Somebody's line is half written, and may be a question.
    if (this.#midLine) return;
    const progress = pinned.progress ? [this.style.dim(`${pinned.progress}…`.slice(0, columns() - 1))] : [];
    const room = { columns: columns() - 1, rows: Math.max(1, (Deno.consoleSize().rows || 24) - 1 - progress.length) };
    const text = [...draw(room), ...progress].map((line) => `\x1b[2K${line}\n`).join("");
    const back = pinned.shown && `\r\x1b[${heightOf(pinned.shown)}A`;
    if (text !== pinned.shown) this.#out.write(back + text + CLEAR_BELOW);
    pinned.shown = text;
  }

  unpin(): void {
    this.#makeRoom();
    this.#pinned = undefined;
  }

  #makeRoom(): void {
    if (!this.#pinned) return this.progress(undefined);
    // Line by line, since tmux keeps in its history a screen that is cleared from the top.
    const height = heightOf(this.#pinned.shown);
    if (height) this.#out.write(CLEAR_LINE + `\x1b[A${CLEAR_LINE}`.repeat(height));
    this.#pinned.shown = "";
  }
}

function heightOf(lines: string): number {
  return lines.split("\n").length - 1;
}

function columns(): number {
  return Deno.consoleSize().columns || 80;
}
