import { SwampError } from "../../domain/common/errors.ts";
import type { Terminal } from "./terminal.ts";

const [INTERRUPT, END_OF_INPUT, KILL_LINE] = ["\x03", "\x04", "\x15"];
const ERASE = ["\x7f", "\b"];
/** What an arrow, a function key, Esc or a key with Alt sends, and the marks around a paste. */
// deno-lint-ignore no-control-regex
const KEY_SEQUENCE = /\x1b(\[\[?[0-?]*[ -/]*[@-~]|O?[ -~])?/g;

/**
 * What the user types, without an echo, up to and with the newline that ends it. The lines of a paste arrive together
 * and are all taken: those left unread would go to the shell.
 * @throws SwampError on Ctrl-C.
 */
export function askHidden(terminal: Terminal, question: string): string {
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(65536);
  const typed: string[] = [];
  // Before the question shows, so that no answer can come while the echo is on.
  Deno.stdin.setRaw(true);
  try {
    terminal.say("stderr", question);
    for (let length = Deno.stdin.readSync(buffer); length !== null; length = Deno.stdin.readSync(buffer)) {
      const chunk = decoder.decode(buffer.subarray(0, length), { stream: true }).replace(/\r\n?/g, "\n");
      for (const char of chunk.replace(KEY_SEQUENCE, "")) {
        if (char === INTERRUPT) throw new SwampError("cancelled", "Cancelled; nothing was changed");
        if (char === END_OF_INPUT) return typed.join("");
        if (char === KILL_LINE) typed.length = 0;
        else if (ERASE.includes(char)) typed.pop();
        else typed.push(char);
      }
      if (chunk.endsWith("\n")) break;
    }
    return typed.join("");
  } finally {
    Deno.stdin.setRaw(false);
    terminal.say("stderr", "\n");
  }
}
