import { testExtension, type Testing } from "../../libswamp/publish/test_extension.ts";
import { openPublishing } from "../../wiring/publishing.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, mark } from "../view/layout.ts";
import { manifestOf } from "./options.ts";

export default defineBody<Testing>({
  run: (call) => testExtension(openPublishing(call.workspace), manifestOf(call)),
  render: ({ status, output }, { style }) => blocks(output, `${mark(style, status === "passed")} The tests ${status}`),
  failed: ({ status }) => status === "failed",
});
