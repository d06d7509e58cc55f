import { SwampError } from "../../domain/common/errors.ts";
import { VERSION } from "../../wiring/version.ts";
import { type Command, defineBody, findSubcommand, type Flag, visibleSubcommands } from "../kit/command.ts";
import { GLOBAL_FLAGS, listedFlags, spellings } from "../kit/flags.ts";
import { flagText } from "./help_text.ts";

function optionSchema(flag: Flag): object {
  // Programs look for "--json" as it is in every release; its short form is ours alone.
  const flags = spellings(flag.name === "json" ? { ...flag, short: undefined } : flag);
  const description = flagText({ ...flag, repeats: false, default: undefined });
  return { flags, description, required: false, collect: flag.repeats ?? false, default: flag.default };
}

function commandSchema(command: Command): object {
  return {
    name: command.name,
    description: command.summary,
    arguments: (command.args ?? []).map(({ name, optional, variadic = false }) => ({
      name,
      required: !optional,
      variadic,
    })),
    options: listedFlags(command).map(optionSchema),
    subcommands: visibleSubcommands(command).filter(({ name }) => name !== "help").map(commandSchema),
  };
}

export default defineBody({
  run({ path: [root], args }) {
    const command = args.reduce((group, word) => {
      const inner = findSubcommand(group, word);
      if (inner && !inner.hidden) return inner;
      throw new SwampError("not_found", `Unknown command: ${args.join(" ")}`, { hint: "swamp help lists them all." });
    }, root);
    const globals = { [command === root ? "options" : "globalOptions"]: GLOBAL_FLAGS.map(optionSchema) };
    return { version: VERSION, root: { ...commandSchema(command), ...globals } };
  },
  render: (schema) => JSON.stringify(schema, null, 2),
});
