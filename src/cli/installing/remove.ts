import { warn } from "../../domain/common/log.ts";
import { count, listed } from "../../domain/common/text.ts";
import { type RemovedExtension, removeExtension } from "../../libswamp/install/remove_extension.ts";
import { defineBody } from "../kit/command.ts";
import { mark } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { installerOf } from "./installer.ts";

export default defineBody<RemovedExtension | { dependencyWarning: string[] }>({
  run(call, emit) {
    const [name] = call.args;
    const mayRemove = async (dependents: string[]): Promise<boolean> => {
      if (dependents.length && call.json) await emit({ dependencyWarning: dependents });
      else if (dependents.length) warn(call.log, printable(`${name} is a dependency of ${listed(dependents)}`));
      await call.log.flush();
      return call.confirm(`Remove ${name} and its files?`);
    };
    return removeExtension(installerOf(call), { name, mayRemove });
  },
  render(result, { style }) {
    if (!("removed" in result)) return "";
    const { name, version, filesDeleted } = result.removed;
    const files = style.dim(`(${count(filesDeleted, "file")})`);
    return `${mark(style, true)} Removed ${style.bold(name)} ${printable(version)} ${files}`;
  },
});
