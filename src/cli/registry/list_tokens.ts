import type { Token } from "../../domain/registry/hosted.ts";
import { defineBody } from "../kit/command.ts";
import { formatAge, table } from "../view/layout.ts";
import { withStore } from "./with_store.ts";

export default defineBody<{ tokens: Token[] }>({
  run: (call) => withStore(call, (store) => ({ tokens: store.tokens() })),
  render({ tokens }, { style }) {
    const rows = tokens.map(({ id, user, collectives, createdAt, revokedAt }) => [
      id,
      user,
      collectives.join(", "),
      formatAge(createdAt),
      revokedAt ? style.red(`revoked ${formatAge(revokedAt)}`) : style.green("active"),
    ]);
    return rows.length ? table(style, ["ID", "USER", "COLLECTIVES", "CREATED", "STATE"], rows) : "There are no tokens.";
  },
});
