import { warn } from "../../domain/common/log.ts";
import { draftIssue, type IssueDraft } from "../../libswamp/settings/draft_issue.ts";
import { openHost } from "../../wiring/host.ts";
import { openInstallation } from "../../wiring/launcher.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody<IssueDraft>({
  async run(call) {
    const [title, body] = ["title", "body"].map((flag) => {
      const text = call.text(flag);
      if (!text?.trim()) throw call.usageError(`The report needs a --${flag}`);
      return text;
    });
    const [kind, { platform }] = [call.path[call.path.length - 1].name, await openInstallation()];
    const [extension, repoDir] = [call.text("extension"), call.text("repo-dir") || Deno.env.get("SWAMP_REPO_DIR")];
    const draft = draftIssue(openHost(call.log), { kind, title, body, platform, extension, repoDir });
    if (kind === "security") warn(call.log, "Send this to the maintainers in private: a tracker is public.");
    return draft;
  },
  render: ({ markdown }) => markdown,
});
