import { listed } from "../../domain/common/text.ts";
import { createModel } from "../../libswamp/models/create_model.ts";
import { parseEntries } from "../../libswamp/run/parse_inputs.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, facts, indent, lines, mark, nextStep, shortPath } from "../view/layout.ts";

export default defineBody({
  run(call) {
    const [type, name] = call.args;
    return createModel(call.workspace, {
      type,
      name,
      globalArguments: parseEntries(call.host, call.list("global-arg"), "--global-arg"),
    });
  },
  render: ({ name, type, path, methods }, { style }, { host }) =>
    blocks(
      lines(
        `${mark(style, true)} Created ${style.bold(name)} (${type})`,
        indent(
          facts(style, { file: shortPath(path, host.cwd), methods: listed(methods.map((method) => method.name)) }),
        ),
      ),
      methods.length > 0 &&
        nextStep(style, "See what it takes", `swamp model method describe ${name} ${methods[0].name}`),
    ),
});
