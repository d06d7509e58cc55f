import type { Argument, Command, Flag } from "../kit/command.ts";
import { YES_FLAG } from "../kit/flags.ts";

// Spelt out, since a table imports nothing that would slow every command's start.
const CHANNELS = ["beta", "rc", "stable"];
const KINDS = ["models", "workflows", "vaults", "drivers", "datastores", "reports", "skills"];
const SORTS = ["relevance", "new", "updated", "name"];

const NAME: Argument = { name: "name" };
const A_VERSION: Argument[] = [NAME, { name: "version", optional: true }];
const CHANNEL: Flag = { name: "channel", value: "CHANNEL", choices: CHANNELS, description: "Only this channel" };
const REASON: Flag = { name: "reason", value: "TEXT", description: "Why, for its users to read (required)" };
const ASKS: Flag[] = [YES_FLAG, { name: "force", short: "f", description: "The same as --yes" }];

export const LISTING_COMMANDS: Command[] = [{
  name: "search",
  summary: "Search the registry",
  args: [{ name: "query", optional: true, variadic: true }],
  flags: [
    { name: "collective", value: "NAME", description: "Only this collective's" },
    { name: "platform", value: "PLATFORM", repeats: true, description: "Only those for one of these platforms" },
    { name: "label", value: "LABEL", repeats: true, description: "Only those with all of these labels" },
    { name: "content-type", value: "KIND", choices: KINDS, repeats: true, description: "Only those that hold this" },
    { ...CHANNEL, repeats: true, description: "Only those with a version there; by default stable" },
    { name: "sort", value: "ORDER", choices: SORTS, description: "The order; relevance needs a query" },
    { name: "per-page", value: "N", default: "20", description: "How many a page has" },
    { name: "page", value: "N", default: "1", description: "Which page" },
  ],
  examples: ["swamp extension search dns", "swamp extension search --collective acme --content-type skills"],
  load: () => import("../listings/search.ts"),
}, {
  name: "info",
  summary: "Show what the registry knows of an extension",
  args: [NAME],
  examples: ["swamp extension info @acme/notes"],
  load: () => import("../listings/info.ts"),
}, {
  name: "version",
  summary: "Show an extension's published versions, and the one to publish next",
  args: [{ ...NAME, optional: true }],
  flags: [{ name: "manifest", value: "PATH", description: "Take the name from this manifest" }],
  examples: ["swamp extension version @acme/notes", "swamp extension version --manifest manifest.yaml --json"],
  load: () => import("../listings/version.ts"),
}, {
  name: "yank",
  summary: "Withdraw a published version, or all of them",
  details: "A yanked version cannot be downloaded, even by a lockfile, and its number stays taken.",
  args: A_VERSION,
  flags: [REASON, CHANNEL, ...ASKS],
  examples: ["swamp extension yank @acme/notes 2026.01.02.1 --reason 'loses data'"],
  load: () => import("../listings/yank.ts"),
}, {
  name: "unyank",
  summary: "Offer a yanked version again, or all of them",
  args: A_VERSION,
  flags: [{ ...REASON, description: "Why" }, CHANNEL, ...ASKS],
  examples: ["swamp extension unyank @acme/notes@2026.01.02.1"],
  load: () => import("../listings/unyank.ts"),
}, {
  name: "deprecate",
  summary: "Advise against an extension, which can still be pulled",
  args: [NAME],
  flags: [REASON, { name: "superseded-by", value: "NAME", description: "The extension to use instead" }, ...ASKS],
  examples: ["swamp extension deprecate @acme/notes --reason merged --superseded-by @acme/office"],
  load: () => import("../listings/deprecate.ts"),
}, {
  name: "undeprecate",
  summary: "Take back a deprecation",
  args: [NAME],
  flags: ASKS,
  examples: ["swamp extension undeprecate @acme/notes"],
  load: () => import("../listings/undeprecate.ts"),
}, {
  name: "promote",
  summary: "Move a version to a higher channel: beta, rc, stable",
  args: A_VERSION,
  flags: [
    { ...CHANNEL, choices: CHANNELS.slice(1), description: "Where to (required)" },
    { ...CHANNEL, name: "from-channel", description: "Where it is now, to check that the move is upwards" },
  ],
  examples: ["swamp extension promote @acme/notes 2026.01.02.1 --channel stable"],
  load: () => import("../listings/promote.ts"),
}];
