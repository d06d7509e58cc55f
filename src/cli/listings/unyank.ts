import { unyankExtension, type Yank } from "../../libswamp/listings/curate.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { registryOf, yankRequestOf, yankScope } from "./options.ts";

export default defineBody<{ unyanked: Yank }>({
  run: (call) => unyankExtension(registryOf(call), yankRequestOf(call, "Unyank")),
  render: ({ unyanked }, { style }) => `${mark(style, true)} Unyanked ${yankScope(unyanked)}`,
});
