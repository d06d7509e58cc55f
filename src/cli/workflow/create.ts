import { createWorkflow } from "../../libswamp/workflows/create_workflow.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, mark, nextStep, shortPath } from "../view/layout.ts";

export default defineBody({
  run: ({ workspace, args }) => createWorkflow(workspace, args[0]),
  render: ({ name, path }, { style }, { host }) =>
    blocks(
      `${mark(style, true)} Created ${style.bold(name)}: ${shortPath(path, host.cwd)}`,
      lines(
        nextStep(style, "Write its steps", `swamp workflow edit ${name}`),
        nextStep(style, "Then check them", `swamp workflow validate ${name}`),
      ),
    ),
});
