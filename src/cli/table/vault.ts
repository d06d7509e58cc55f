import { AUDIT_ACTIONS } from "../../domain/vaults/audit_trail.ts";
import type { Argument, Command, Flag } from "../kit/command.ts";
import { YES_FLAG } from "../kit/flags.ts";

const A_VAULT: Argument = { name: "vault", completes: "vaults" };
const A_SECRET: Argument[] = [A_VAULT, { name: "key" }];
const QUERY: Argument = { name: "query", optional: true };
const OF_TYPE: Flag = { name: "type", short: "t", value: "VAULT_TYPE", description: "Fail unless it has this type" };
const CONFIG: Flag = { name: "config", value: "JSON", description: "The type's settings, in place of its defaults" };
const LABEL: Flag = { name: "label", value: "KEY=VALUE", repeats: true, description: "Set a label of the secret" };
const FORCE: Flag = { name: "force", short: "f", description: "The same as --yes" };

const IN_REPOSITORY: Command[] = [{
  name: "create",
  summary: "Write the file of a new vault",
  args: [{ name: "type", completes: ["local_encryption"] }, { name: "name", optional: true }],
  flags: [CONFIG, { name: "audit-reads", description: "Record reads in the audit trail, and not only changes" }],
  examples: [
    "swamp vault create local_encryption main",
    `swamp vault create local_encryption deploy --config '{"ssh_key_path": "~/.ssh/id_ed25519"}'`,
  ],
  load: () => import("../vault/create.ts"),
}, {
  name: "search",
  aliases: ["list"],
  summary: "List the vaults",
  args: [QUERY],
  examples: ["swamp vault search"],
  tool: { effect: "reads" },
  load: () => import("../vault/search.ts"),
}, {
  name: "get",
  summary: "Show a vault's settings and where its file is",
  args: [A_VAULT],
  flags: [OF_TYPE],
  surplus: "swamp vault get shows a vault, and takes no key. For a secret, use swamp vault read-secret VAULT KEY",
  examples: ["swamp vault get main"],
  load: () => import("../vault/get.ts"),
}, {
  name: "describe",
  summary: "Show a vault's settings",
  args: [A_VAULT],
  flags: [OF_TYPE],
  examples: ["swamp vault describe main"],
  load: () => import("../vault/get.ts"),
}, {
  name: "edit",
  summary: "Open a vault's file in an editor",
  args: [{ ...A_VAULT, optional: true }],
  flags: [OF_TYPE],
  examples: ["swamp vault edit main"],
  load: () => import("../vault/edit.ts"),
}, {
  name: "put",
  aliases: ["write-secret"],
  summary: "Store a secret",
  details: "The value is VALUE, or follows = in KEY, or is piped in, or is asked for without an echo. The last two " +
    "keep it out of the shell's history and the list of processes.",
  args: [...A_SECRET, { name: "value", optional: true }],
  flags: [
    YES_FLAG,
    FORCE,
    LABEL,
    { name: "refresh-from", value: "COMMAND", description: "Renew the secret from this command's output when read" },
    { name: "refresh-ttl", value: "DURATION", description: "How long a renewed value lasts, such as 50m" },
    { name: "clear-refresh", description: "Stop renewing the secret" },
  ],
  takesSecret: true,
  examples: [
    "swamp vault put main TOKEN",
    "swamp vault put main DEPLOY_KEY < deploy.pem",
    "swamp vault put main TOKEN=first --refresh-from 'gcloud auth print-access-token' --refresh-ttl 50m",
  ],
  load: () => import("../vault/put.ts"),
}, {
  name: "read-secret",
  summary: "Print a secret in clear",
  args: A_SECRET,
  flags: [YES_FLAG, FORCE],
  resultOnly: true,
  examples: ["swamp vault read-secret main TOKEN --yes"],
  load: () => import("../vault/read_secret.ts"),
}, {
  name: "list-keys",
  summary: "List the keys of a vault's secrets",
  args: [A_VAULT],
  examples: ["swamp vault list-keys main"],
  tool: { effect: "reads" },
  load: () => import("../vault/list_keys.ts"),
}, {
  name: "delete",
  summary: "Delete a secret, with its annotation and its refresh hook",
  args: A_SECRET,
  flags: [YES_FLAG, { ...FORCE, description: "Do not ask, and succeed even if there is no such key" }],
  examples: ["swamp vault delete main TOKEN --yes"],
  load: () => import("../vault/delete.ts"),
}, {
  name: "annotate",
  summary: "Keep a link, notes and labels beside a secret",
  args: A_SECRET,
  flags: [
    { name: "url", value: "URL", description: "Where the secret is managed" },
    { name: "notes", value: "TEXT", description: "Anything worth knowing about it" },
    LABEL,
    { name: "remove-label", value: "KEY", repeats: true, description: "Remove a label" },
    { name: "clear", description: "Remove the whole annotation" },
  ],
  examples: ["swamp vault annotate main TOKEN --notes 'rotate each May' --label owner=ops"],
  load: () => import("../vault/annotate.ts"),
}, {
  name: "inspect",
  summary: "Show a secret's size, annotation and refresh hook, but not its value",
  args: A_SECRET,
  examples: ["swamp vault inspect main TOKEN"],
  load: () => import("../vault/inspect.ts"),
}, {
  name: "migrate",
  summary: "Copy a vault's secrets to another type, and switch the vault to it",
  details: "The vault keeps its name, so no reference changes. The old secrets are not deleted.",
  args: [A_VAULT],
  flags: [
    { name: "to-type", value: "VAULT_TYPE", description: "The new type" },
    CONFIG,
    { name: "dry-run", description: "Only say what would be copied" },
    YES_FLAG,
    FORCE,
  ],
  examples: [`swamp vault migrate main --to-type @acme/safe --config '{"region": "eu"}' --dry-run`],
  load: () => import("../vault/migrate.ts"),
}, {
  name: "audit-trail",
  summary: "Show what was done to which secret, oldest first",
  details: "A TIME is a date (its start, in UTC), an ISO time, or a span before now such as 12h or 30d.",
  flags: [
    { name: "vault", value: "VAULT", description: "Only this vault" },
    { name: "key", value: "KEY", description: "Only this key" },
    { name: "action", value: "ACTION", choices: AUDIT_ACTIONS, description: "Only this action" },
    { name: "since", value: "TIME", description: "From then on; by default 7 days back, at most 365" },
    { name: "until", value: "TIME", description: "Up to then; by default now" },
    { name: "limit", value: "N", default: "100", description: "At most so many entries" },
  ],
  examples: ["swamp vault audit-trail --vault main --since 30d"],
  load: () => import("../vault/audit_trail.ts"),
}];

export const VAULT: Command = {
  name: "vault",
  withoutDatastore: true,
  summary: "Keep secrets, for definitions to refer to",
  details: "A definition holds ${{ vault.get(VAULT, KEY) }} in place of a value.",
  subcommands: [...IN_REPOSITORY.map((command): Command => ({ ...command, needs: "repository" })), {
    name: "type",
    summary: "Find the installed vault types",
    subcommands: [{
      name: "search",
      aliases: ["list"],
      summary: "List the installed vault types",
      args: [QUERY],
      examples: ["swamp vault type search"],
      needs: "repository if any",
      load: () => import("../vault/search_types.ts"),
    }],
  }],
};
