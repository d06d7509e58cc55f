import { defineBody } from "../kit/command.ts";
import bash from "./swamp.bash" with { type: "text" };
import fish from "./swamp.fish" with { type: "text" };
import zsh from "./swamp.zsh" with { type: "text" };

/** They know no command: they ask `completions suggest`, so an installed script never goes stale. */
const SCRIPTS: Record<string, string> = { bash, fish, zsh };

export default defineBody({
  run({ path }) {
    const shell = path[path.length - 1].name;
    return { shell, script: SCRIPTS[shell] };
  },
  render: ({ script }) => script,
});
