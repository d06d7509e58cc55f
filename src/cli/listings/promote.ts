import { promoteExtension, type Promotion } from "../../libswamp/listings/curate.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { cell } from "./cell.ts";
import { channelOf, referenceOf, registryOf } from "./options.ts";

export default defineBody<Promotion>({
  run(call) {
    const [{ name, version }, channel] = [referenceOf(call), channelOf(call)];
    if (version === undefined) throw call.usageError("The version to promote is missing");
    if (!channel) throw call.usageError("--channel is required");
    return promoteExtension(registryOf(call), { name, version, channel, from: channelOf(call, "from-channel") });
  },
  render({ name, version, previousChannel, channel }, { style }) {
    const from = previousChannel ? ` from ${cell(previousChannel)}` : "";
    return `${mark(style, true)} Promoted ${name}@${version}${from} to ${style.bold(channel)}`;
  },
});
