import { listed } from "../../domain/common/text.ts";
import { listTrust } from "../../libswamp/install/trust.ts";
import { defineBody } from "../kit/command.ts";
import { facts, section } from "../view/layout.ts";
import { installerOf } from "./installer.ts";

export default defineBody({
  run: (call) => listTrust(installerOf(call)),
  render: ({ explicit, membership, trustMemberCollectives }, { style }) =>
    section(
      style,
      "Collectives whose extensions are pulled when needed",
      facts(style, { listed: listed(explicit), "your own": trustMemberCollectives ? listed(membership) : "off" }),
    ),
});
