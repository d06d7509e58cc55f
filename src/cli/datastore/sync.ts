import { count } from "../../domain/common/text.ts";
import { syncDatastore, type Synced } from "../../libswamp/datastores/sync_datastore.ts";
import { defineBody } from "../kit/command.ts";
import { lines, nextStep } from "../view/layout.ts";
import { goesAhead, syncLimit } from "./options.ts";

export default defineBody<Synced>({
  run(call) {
    const [only, other] = (["pull", "push"] as const).filter((flag) => call.has(flag));
    if (other) throw call.usageError("Give --pull or --push, or neither for both");
    const request = { only, preview: !goesAhead(call), ...syncLimit(call) };
    return call.interruptible(() => syncDatastore(call.workspace, request));
  },
  render(result, { style }) {
    if ("summary" in result) {
      const { total, new: added, changed, deleted } = result.summary;
      return lines(
        `Would push ${count(total, "file")}: ${added} new, ${changed} changed, ${deleted} deleted.`,
        nextStep(style, "Go ahead", "swamp datastore sync --push --yes"),
      );
    }
    return lines(
      "filesPulled" in result && `Pulled ${count(result.filesPulled, "file")}.`,
      "filesPushed" in result && `Pushed ${count(result.filesPushed, "file")}.`,
    );
  },
});
