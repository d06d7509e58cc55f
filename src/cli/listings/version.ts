import { nameInManifest, suggestVersion, type VersionSuggestion } from "../../libswamp/listings/suggest_version.ts";
import { openHost } from "../../wiring/host.ts";
import { defineBody } from "../kit/command.ts";
import { facts, section } from "../view/layout.ts";
import { registryOf } from "./options.ts";

export default defineBody<VersionSuggestion>({
  run(call) {
    const [[name], manifest] = [call.args, call.text("manifest")];
    if ((name === undefined) === (manifest === undefined)) {
      throw call.usageError("Give either an extension's name or --manifest");
    }
    return suggestVersion(registryOf(call), manifest === undefined ? name : nameInManifest(openHost(), manifest));
  },
  render: ({ extensionName, currentPublished, nextVersion, channels }, { style }) =>
    section(
      style,
      extensionName,
      facts(style, {
        Stable: currentPublished ?? "none published",
        Rc: channels?.rc?.latest,
        Beta: channels?.beta?.latest,
        Next: style.green(nextVersion),
      }),
    ),
});
