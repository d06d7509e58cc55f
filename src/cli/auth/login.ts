import { errnoOf } from "../../domain/common/errors.ts";
import { decodeText } from "../../domain/files/decode.ts";
import { once } from "../../domain/common/values.ts";
import { type Login, logIn, type Proof } from "../../libswamp/auth/log_in.ts";
import { awaitSession } from "../../serve/login/await_session.ts";
import { openHost, readStdin } from "../../wiring/host.ts";
import { openRegistry } from "../../wiring/registry.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { askHidden } from "../kit/hidden_prompt.ts";
import { blocks, indent, mark } from "../view/layout.ts";

async function prove(call: Call, url: string): Promise<Proof> {
  const onTerminal = Deno.stdin.isTerminal();
  const piped = once(() => decodeText(readStdin(), "stdin").split(/\r?\n/));
  const ask = (what: string, otherwise: string, hidden = true): string => {
    const question = `${what} for ${url}: `;
    const typed = (): string => hidden ? askHidden(call.terminal, question).replace(/\n$/, "") : call.ask(question);
    const answer = !onTerminal ? piped().shift() : call.json ? "" : typed();
    if (answer?.trim()) return answer;
    throw call.usageError(`The ${what.toLowerCase()} is missing. Give it ${otherwise}on stdin`);
  };
  if (call.has("with-key")) return { key: ask("Key", "").trim() };
  if (onTerminal && !["username", "password", "no-browser", "json"].some((flag) => call.has(flag))) {
    return { session: await awaitSession(url, (page, code) => invite(call, page, code)) };
  }
  const user = call.text("username") ?? ask("User name", "as --username, or ", false).trim();
  return { user, password: call.text("password") ?? ask("Password", "as --password, or ") };
}

function invite({ terminal }: Call, page: string, code: string): void {
  const { bold, cyan, dim } = terminal.errorStyle;
  const text = blocks(
    `Log in on this page, if it shows the code ${bold(code)}:`,
    indent(cyan(page)),
    dim("Were you handed a key? Press Ctrl-C, and add --with-key."),
  );
  terminal.say("stderr", `${text}\n`);
  const program = Deno.env.get("BROWSER") || (Deno.build.os === "darwin" ? "open" : "xdg-open");
  try {
    new Deno.Command(program, { args: [page], stdin: "null", stdout: "null", stderr: "null" }).spawn().unref();
  } catch (error) {
    if (!errnoOf(error) && !(error instanceof Deno.errors.NotFound)) throw error;
    terminal.say("stderr", dim("No browser could be started, so open the page yourself.\n"));
  }
}

export default defineBody<Login>({
  run(call) {
    if (call.has("with-key") && (call.has("username") || call.has("password"))) {
      throw call.usageError("--with-key goes with neither --username nor --password");
    }
    const host = openHost(call.log);
    return logIn(host, (access) => openRegistry(host, access), {
      server: call.text("server"),
      // A warning about the address must come before the question.
      prove: (url) => call.log.flush().then(() => prove(call, url)),
    });
  },
  render: ({ serverUrl, username }, { style }) =>
    `${mark(style, true)} Logged in to ${serverUrl}${username ? ` as ${style.bold(username)}` : ""}`,
});
