import { shallowJson } from "../../domain/common/json_text.ts";
import { count } from "../../domain/common/text.ts";
import { isFields } from "../../domain/common/values.ts";
import { FILESYSTEM } from "../../domain/datastores/settings.ts";
import { type DatastoreSetup, setUpFilesystem, setUpProvider } from "../../libswamp/datastores/set_up_datastore.ts";
import { setUpPostgres } from "../../libswamp/datastores/set_up_postgres.ts";
import type { Call } from "../kit/call.ts";
import { defineBody } from "../kit/command.ts";
import { pick } from "../kit/picker.ts";
import { formatSize, lines, mark } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { syncLimit } from "./options.ts";

const QUESTIONS: Record<string, string> = { path: "Folder: ", url: "URL, or $VARIABLE: ", config: "Config, as JSON: " };

/** The body of `setup` and of each command below it. */
export default defineBody<DatastoreSetup>({
  async run(call) {
    const { name } = call.path[call.path.length - 1];
    if (name !== "setup") {
      return await setUp(call, name === "extension" ? call.args[0] : name, (flag) => call.text(flag));
    }
    const types = await (await call.workspace.datastores()).types();
    const choices = types.map(({ type, description }) => ({ value: type, label: type, hint: description }));
    const type = await pick(
      call,
      "Where is the data to be kept?",
      choices,
      "Use setup filesystem, setup postgres or setup extension",
    );
    if (type) return await setUp(call, type, (flag) => call.ask(QUESTIONS[flag]));
  },
  render: (result, { style }) =>
    lines(
      result.filesCopied > 0 &&
        `Copied ${count(result.filesCopied, "file")} (${formatSize(result.bytesCopied)}) to ${result.destinationPath}.`,
      result.filesPulled > 0 && `Pulled ${count(result.filesPulled, "file")}.`,
      result.warnings.map(({ message }) => `${style.yellow("!")} ${printable(message)}`),
      result.errors.map((error) => `${mark(style, false)} ${printable(error)}`),
      result.retryHint ?? `${mark(style, true)} The datastore is now ${result.path ?? result.type}.`,
    ),
  failed: ({ errors }) => errors.length > 0,
});

function setUp(call: Call, type: string, given: (flag: string) => string | undefined): Promise<DatastoreSetup> {
  const { workspace } = call;
  const skipMigration = call.has("skip-migration");
  if (type === FILESYSTEM) {
    const path = given("path");
    if (!path) throw call.usageError("Name the folder: swamp datastore setup filesystem --path PATH");
    const directories = call.text("directories")?.split(",").map((name) => name.trim());
    return call.interruptible(() => setUpFilesystem(workspace, { path, directories, skipMigration }));
  }
  const isPostgres = type === "postgres";
  const config = isPostgres && !call.has("config") ? { url: given("url") } : shallowJson(given("config") || "{}");
  // It is not quoted, since it may hold a credential.
  if (!isFields(config)) throw call.usageError(`Invalid --config: it must be a JSON object, such as '{"key":"value"}'`);
  const hydrationStrategy = call.text("hydration-strategy") as "full" | "lazy" | undefined;
  const request = {
    type,
    config,
    skipMigration,
    hydrationStrategy,
    namespace: call.text("namespace"),
    ...syncLimit(call),
  };
  return call.interruptible(() => (isPostgres ? setUpPostgres : setUpProvider)(workspace, request));
}
