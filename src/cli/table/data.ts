import type { Argument, Command, Flag } from "../kit/command.ts";
import { PICK_FLAG, YES_FLAG } from "../kit/flags.ts";

const MODEL: Argument = { name: "model", optional: true, completes: "models" };
const NAME: Argument = { name: "name", optional: true };

const flag = (name: string, value: string, description: string): Flag => ({ name, value, description });
const MODEL_FLAG = flag("model", "MODEL", "The model, in place of that argument");
const ITEM_FLAGS = [MODEL_FLAG, flag("name", "NAME", "The item, in place of that argument")];
const RUN_FLAGS = [
  flag("workflow", "WORKFLOW", "In place of a model: what a run of this workflow wrote"),
  flag("run", "ID", "With --workflow: that run, in place of the newest"),
];
const TYPE_FLAG = flag("type", "TYPE", "Only data with this type tag, such as resource, file or report");
const DELETING: Flag[] = [
  { name: "dry-run", description: "Say what would be deleted, and change nothing" },
  YES_FLAG,
  { name: "force", short: "f", description: "The same as --yes" },
];

const SUBCOMMANDS: Command[] = [{
  name: "get",
  summary: "Show a data item: its metadata and its content",
  args: [MODEL, NAME],
  flags: [
    flag("version", "N", "That version, in place of the latest"),
    { name: "no-content", description: "Leave the content out" },
    ...ITEM_FLAGS,
    ...RUN_FLAGS,
  ],
  examples: ["swamp data get hello result", "swamp data get hello result --version 1 --json"],
  tool: { effect: "reads", flags: ["version", "no-content", "workflow", "run"] },
  load: () => import("../data/get.ts"),
}, {
  name: "list",
  summary: "List the latest version of each of a model's items",
  args: [MODEL],
  flags: [TYPE_FLAG, MODEL_FLAG, ...RUN_FLAGS],
  examples: ["swamp data list hello", "swamp data list hello --type resource"],
  tool: { effect: "reads", flags: ["type", "workflow", "run"] },
  load: () => import("../data/list.ts"),
}, {
  name: "versions",
  summary: "List the versions of an item",
  args: [MODEL, NAME],
  flags: ITEM_FLAGS,
  examples: ["swamp data versions hello result"],
  tool: { effect: "reads" },
  load: () => import("../data/versions.ts"),
}, {
  name: "diff",
  summary: "Show what changed between two versions of an item",
  details: "By default these are the last two. JSON is compared by value, and text by line.",
  args: [MODEL, NAME],
  flags: [
    flag("from", "N", "The older version; by default the one before --to"),
    flag("to", "N", "The newer version; by default the latest"),
    { name: "exit-code", description: "Exit 1 if there is a change" },
    ...ITEM_FLAGS,
  ],
  examples: ["swamp data diff hello result", "swamp data diff hello result --from 1 --exit-code"],
  tool: { effect: "reads", flags: ["from", "to"] },
  load: () => import("../data/diff.ts"),
}, {
  name: "search",
  summary: "Find items of any model, newest first",
  details: "TEXT is looked for in an item's name, its type, and its model's name and id. All filters must hold.",
  args: [{ name: "text", optional: true }],
  flags: [
    TYPE_FLAG,
    flag("model", "MODEL", "Only that of this model"),
    { ...flag("tag", "KEY=VALUE", "Only with this tag"), repeats: true },
    flag("since", "DURATION", "Only what is younger than this, such as 30m or 7d"),
    flag("lifetime", "LIFETIME", "Only with this lifetime"),
    flag("owner-type", "TYPE", "Only with this type of owner"),
    flag("content-type", "TYPE", "Only with this content type"),
    flag("workflow", "NAME", "Only what this workflow wrote"),
    flag("run", "ID", "Only what this run of a workflow wrote"),
    flag("output", "ID", "Only what this run of a method wrote, or the version with this id"),
    { name: "streaming", description: "Only streaming items" },
    { ...flag("limit", "N", "The most to show"), default: "50" },
    PICK_FLAG,
  ],
  examples: ["swamp data search hello", "swamp data search --type resource --tag env=prod --since 1d"],
  load: () => import("../data/search.ts"),
}, {
  name: "query",
  summary: "Find versions with a CEL predicate on their metadata and content",
  details: "Among the fields are name, modelName, specName, dataType, tags, attributes, content and createdAt. Only " +
    "latest versions are looked at, unless the predicate uses version or isLatest. Without one, a terminal asks for it.",
  args: [{ name: "predicate", optional: true }],
  flags: [
    flag("select", "EXPRESSION", "Give this for each match, in place of its record"),
    flag("limit", "N", "Stop after this many matches"),
  ],
  examples: [
    `swamp data query 'specName == "result" && attributes.exitCode == 0'`,
    `swamp data query 'name == "result" && version > 0' --select '[version, attributes.stdout]'`,
  ],
  tool: { effect: "reads", flags: ["select", "limit"] },
  load: () => import("../data/query.ts"),
}, {
  name: "rename",
  summary: "Give an item a new name, to which the old one leads",
  args: [MODEL, NAME, { name: "new-name", optional: true }],
  flags: [...ITEM_FLAGS, flag("new-name", "NAME", "The new name, in place of that argument")],
  examples: ["swamp data rename hello result greeting"],
  load: () => import("../data/rename.ts"),
}, {
  name: "delete",
  summary: "Delete an item, one of its versions, or many items, for good",
  args: [MODEL, NAME],
  flags: [
    flag("version", "N", "Only this version"),
    flag("prefix", "TEXT", "In place of NAME: the items whose names begin so"),
    { name: "all", description: "In place of NAME: all of the model's items, reports too" },
    ...DELETING,
    ...ITEM_FLAGS,
  ],
  examples: ["swamp data delete hello result --version 1", "swamp data delete hello --prefix report- --dry-run"],
  load: () => import("../data/delete.ts"),
}, {
  name: "gc",
  summary: "Delete expired items, and the versions beyond what each item keeps",
  flags: DELETING,
  examples: ["swamp data gc --dry-run"],
  load: () => import("../data/gc.ts"),
}, {
  name: "prune",
  summary: "Delete the data of models and workflows that no longer exist",
  flags: DELETING,
  examples: ["swamp data prune --dry-run"],
  load: () => import("../data/prune.ts"),
}, {
  name: "verify",
  summary: "Check the metadata, size and checksum of every version",
  args: [MODEL],
  flags: [
    { name: "repair", description: "Mend latest, clear temporary files and rebuild the index; no content is deleted" },
    MODEL_FLAG,
  ],
  examples: ["swamp data verify", "swamp data verify hello --repair"],
  load: () => import("../data/verify.ts"),
}];

export const DATA: Command = {
  name: "data",
  summary: "Read, query and tend the versioned data that methods have stored",
  subcommands: SUBCOMMANDS.map((command) => ({ ...command, needs: "repository" })),
};
