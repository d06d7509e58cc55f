import { count } from "../../domain/common/text.ts";
import { inspectSecret } from "../../libswamp/vaults/read_secret.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, facts, formatTime, indent, lines, section } from "../view/layout.ts";
import { renderAnnotation } from "./annotate.ts";

export default defineBody({
  run: ({ workspace, args: [vault, key] }) => inspectSecret(workspace, { vault, key }),
  render({ vaultName, vaultType, secretKey, sizeBytes, sizeChars, annotation, refreshHook: hook }, { style }) {
    const size = `${count(sizeBytes, "byte")}, ${count(sizeChars, "character")}`;
    const refreshed = hook?.lastRefreshedAt ? formatTime(hook.lastRefreshedAt) : "never";
    return blocks(
      lines(style.bold(secretKey), indent(facts(style, { vault: `${vaultName} (${vaultType})`, size }))),
      annotation ? section(style, "Annotation", renderAnnotation(style, annotation)) : "",
      hook ? section(style, "Refresh hook", facts(style, { command: hook.command, ttl: hook.ttl, refreshed })) : "",
    );
  },
});
