import { undeprecateExtension } from "../../libswamp/listings/curate.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { registryOf } from "./options.ts";

export default defineBody<{ undeprecated: { name: string } }>({
  run: (call) =>
    undeprecateExtension(registryOf(call), {
      name: call.args[0],
      confirm: () => call.confirm(`Take back the deprecation of ${call.args[0]}?`),
    }),
  render: ({ undeprecated }, { style }) => `${mark(style, true)} ${undeprecated.name} is no longer deprecated`,
});
