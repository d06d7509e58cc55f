import { resolve } from "pathe";
import { onAbort } from "../../domain/common/timers.ts";
import { shellWord } from "../../domain/common/text.ts";
import { registryUrl } from "../../domain/registry/credentials.ts";
import { startRegistry } from "../../serve/registry/server.ts";
import { openHost } from "../../wiring/host.ts";
import { openRegistryStore } from "../../wiring/registry_store.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, facts, indent, lines, mark, nextStep } from "../view/layout.ts";
import { required } from "./options.ts";

interface Serving {
  status: "listening";
  url: string;
  port: number;
  publicUrl?: string;
  dir: string;
  private: boolean;
  /** How many keys are in force. */
  tokens: number;
}

export default defineBody<Serving>({
  async run(call, emit) {
    const [dir, port, given] = [
      resolve(required(call, "dir")),
      call.integer("port", 0) ?? 8787,
      call.text("public-url"),
    ];
    if (port > 65535) throw call.usageError(`Invalid --port "${port}": the highest is 65535`);
    const publicUrl = given === undefined ? undefined : registryUrl(given, "--public-url");
    const signal = call.cancellation.watch();
    using store = openRegistryStore(dir, { create: true });
    const site = { host: openHost(call.log), store, isPrivate: call.has("private"), publicUrl };
    const { url, stop } = startRegistry(site, call.text("host") || "127.0.0.1", port);
    const tokens = store.tokens().filter(({ revokedAt }) => !revokedAt).length;
    const bound = Number(url.split(":").at(-1));
    await emit({ status: "listening", url, port: bound, publicUrl, dir, private: site.isPrivate, tokens });
    await new Promise<void>((resolve) => onAbort(signal, resolve));
    await stop();
    call.terminal.progress(undefined);
  },
  render: ({ url, publicUrl, dir, tokens, ...serving }, { style }) =>
    blocks(
      lines(
        `${mark(style, true)} The registry is listening on ${style.bold(url)}`,
        indent(facts(style, { Folder: dir, Reading: serving.private ? "needs a key" : "open to all", Keys: tokens })),
      ),
      lines(
        nextStep(style, "Use it with", `export SWAMP_CLUB_URL=${publicUrl ?? url}`),
        !tokens &&
          nextStep(
            style,
            "Make a key",
            `swamp registry token create --dir ${shellWord(dir)} --user NAME --collective C`,
          ),
      ),
    ),
});
