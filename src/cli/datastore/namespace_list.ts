import { listNamespaces } from "../../libswamp/datastores/namespaces.ts";
import { defineBody } from "../kit/command.ts";
import { formatTime, table } from "../view/layout.ts";
import { printable } from "../view/printable.ts";

export default defineBody({
  run: (call) => listNamespaces(call.workspace),
  render({ namespaces }, { style }) {
    const rows = namespaces.map(({ namespace, repoId, registeredAt, isCurrent }) =>
      [isCurrent ? `${namespace} (ours)` : namespace, repoId, formatTime(registeredAt)].map(printable)
    );
    return rows.length ? table(style, ["Namespace", "Repository", "Registered"], rows) : "There are no namespaces.";
  },
});
