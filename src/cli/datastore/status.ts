import { datastoreStatus } from "../../libswamp/datastores/inspect_datastore.ts";
import { defineBody } from "../kit/command.ts";
import { facts, formatDuration, mark } from "../view/layout.ts";
import { printable } from "../view/printable.ts";

export default defineBody({
  run: (call) => datastoreStatus(call.workspace),
  render: ({ type, path, namespace, healthy, message, latencyMs, directories, exclude }, { style }) =>
    facts(style, {
      Type: type,
      Path: path,
      Namespace: namespace,
      Health: `${mark(style, healthy)} ${printable(String(message))} (${formatDuration(latencyMs)})`,
      Holds: directories.join("\n"),
      Excludes: exclude?.join("\n"),
    }),
});
