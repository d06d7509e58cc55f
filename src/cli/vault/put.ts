import { SwampError } from "../../domain/common/errors.ts";
import { utf8OrUndefined } from "../../domain/common/text.ts";
import { parseTtl } from "../../domain/vaults/refresh_hook.ts";
import { type PutRequest, type PutSecret, putSecret } from "../../libswamp/vaults/put_secret.ts";
import { readStdin } from "../../wiring/host.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { askHidden } from "../kit/hidden_prompt.ts";
import { blocks, mark, nextStep } from "../view/layout.ts";
import { labelsOf } from "./options.ts";

function valueFromStdin(call: Call, key: string): string {
  const piped = !Deno.stdin.isTerminal();
  const text = piped ? utf8OrUndefined(readStdin()) : call.json ? "" : askHidden(call.terminal, `Value of ${key}: `);
  if (text === undefined) {
    throw new SwampError("invalid_usage", "The value on stdin is not valid UTF-8, and a secret is text", {
      hint: "Convert it to UTF-8, or if it is binary, pipe it through base64.",
    });
  }
  // The key is not named: where it was forgotten, the value stands in its place.
  if (!text || (!piped && text === "\n")) {
    throw call.usageError("There is no value to store. Give it after the key, as KEY=VALUE, or on stdin");
  }
  // The end of a single line is the doing of echo or Enter; that of a file such as a PEM key belongs to it.
  return text.indexOf("\n") === text.length - 1 ? text.slice(0, -1) : text;
}

function refreshOf(call: Call): PutRequest["refresh"] {
  const [command, ttl] = [call.text("refresh-from"), call.text("refresh-ttl")];
  if (command === undefined && ttl === undefined) return call.has("clear-refresh") ? null : undefined;
  if (call.has("clear-refresh")) {
    throw call.usageError("--clear-refresh goes with neither --refresh-from nor --refresh-ttl");
  }
  if (!command?.trim() || ttl === undefined) {
    throw call.usageError("--refresh-from and --refresh-ttl each need the other");
  }
  const ttlMs = parseTtl(ttl);
  if (ttlMs) return { command, ttlMs };
  throw call.usageError(`Invalid --refresh-ttl "${ttl}": it must be a duration above zero, such as 45s, 50m or 1h30m`);
}

export default defineBody<PutSecret>({
  run(call) {
    const [vault, word, third] = call.args;
    const [key, value] = third === undefined ? word.split(/=(.*)/s) : [word, third];
    return putSecret(call.workspace, {
      vault,
      key,
      value: value ?? (() => valueFromStdin(call, key)),
      labels: labelsOf(call),
      refresh: refreshOf(call),
      mayOverwrite: () => call.confirm(`Overwrite the secret ${key} in the vault ${vault}?`),
    });
  },
  render({ vaultName, secretKey, overwritten }, { style }) {
    const argument = /^[\w/-]+$/.test(secretKey) ? secretKey : JSON.stringify(secretKey);
    return blocks(
      `${mark(style, true)} ${overwritten ? "Replaced" : "Stored"} ${style.bold(secretKey)} in the vault ${vaultName}`,
      !overwritten && nextStep(style, "Refer to it as", `\${{ vault.get(${vaultName}, ${argument}) }}`),
    );
  },
});
