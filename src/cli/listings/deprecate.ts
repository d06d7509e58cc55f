import { deprecateExtension, type Deprecation } from "../../libswamp/listings/curate.ts";
import { defineBody } from "../kit/command.ts";
import { required } from "../registry/options.ts";
import { mark } from "../view/layout.ts";
import { registryOf } from "./options.ts";

export default defineBody<{ deprecated: Deprecation }>({
  run: (call) =>
    deprecateExtension(registryOf(call), {
      name: call.args[0],
      reason: required(call, "reason"),
      supersededBy: call.text("superseded-by"),
      confirm: () => call.confirm(`Deprecate ${call.args[0]}?`),
    }),
  render: ({ deprecated: { name, supersededBy } }, { style }) =>
    `${mark(style, true)} Deprecated ${name}${supersededBy ? ` in favour of ${supersededBy}` : ""}`,
});
