import type { Token } from "../../domain/registry/hosted.ts";
import { revokeToken } from "../../libswamp/hosting/tokens.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { withStore } from "./with_store.ts";

export default defineBody<{ revoked: Token }>({
  run: (call) => withStore(call, (store) => revokeToken(store, call.args[0])),
  render: ({ revoked }, { style }) => `${mark(style, true)} Revoked the token ${revoked.id} of ${revoked.user}`,
});
