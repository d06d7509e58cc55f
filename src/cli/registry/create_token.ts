import { type CreatedToken, createToken, toOwner } from "../../libswamp/hosting/tokens.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, indent, lines, mark, nextStep } from "../view/layout.ts";
import { required } from "./options.ts";
import { withStore } from "./with_store.ts";

export default defineBody<CreatedToken>({
  run(call) {
    const owner = toOwner(required(call, "user"), call.list("collective").flatMap((names) => names.split(",")));
    return withStore(call, (store) => createToken(store, owner), { create: true });
  },
  render({ id, key, user, collectives }, { style }) {
    const scope = [...new Set([user, ...collectives])].map((name) => `@${name}`).join(", ");
    return blocks(
      `${mark(style, true)} Created the token ${id}, with which ${user} may publish under ${scope}`,
      indent(style.bold(key)),
      lines(
        "The key is shown only this once.",
        nextStep(style, "Its user stores it with", "swamp auth login --server URL --with-key"),
      ),
    );
  },
});
