import type { Command, Flag } from "../kit/command.ts";

const TIMEOUT: Flag = { name: "timeout", value: "SECONDS", description: "The longest that a pull or a push may take" };
const SKIP_MIGRATION: Flag = { name: "skip-migration", description: "Leave the data that there is where it is" };
const NAMESPACED: Flag = {
  name: "namespace",
  value: "NAME",
  description: "Keep this repository's data apart from that of others",
};
const GO_AHEAD: Flag[] = [
  { name: "yes", short: "y", description: "Go ahead, and do not only preview" },
  { name: "confirm", description: "The same as --yes" },
];
const SETS_UP = { needs: "repository", load: () => import("../datastore/setup.ts") } as const;

const SETUP: Command = {
  name: "setup",
  summary: "Move the data to another datastore",
  details: "Alone, it asks which. After a failure, .swamp.yaml and the data are as they were.",
  examples: ["swamp datastore setup"],
  ...SETS_UP,
  subcommands: [{
    name: "filesystem",
    summary: "Keep the data in a folder",
    flags: [
      { name: "path", value: "PATH", description: "The folder, which is made if it is missing" },
      { name: "directories", value: "A,B", description: "Only these folders of runtime data, such as data,outputs" },
      SKIP_MIGRATION,
    ],
    examples: ["swamp datastore setup filesystem --path ~/swamp-data"],
    ...SETS_UP,
  }, {
    name: "postgres",
    summary: "Keep the data in a PostgreSQL database",
    details: "A password is never saved. Keep the whole URL in a variable, or the password in PGPASSWORD.",
    flags: [
      {
        name: "url",
        value: "URL",
        description: "postgres://USER@HOST/DATABASE, or '$NAME' for a variable that holds it",
      },
      NAMESPACED,
      TIMEOUT,
      SKIP_MIGRATION,
    ],
    examples: ["swamp datastore setup postgres --url '$SWAMP_DATABASE_URL'"],
    ...SETS_UP,
  }, {
    name: "extension",
    summary: "Keep the data in the remote store of an extension",
    args: [{ name: "type" }],
    flags: [
      { name: "config", value: "JSON", description: "The type's settings" },
      NAMESPACED,
      {
        name: "hydration-strategy",
        value: "HOW",
        choices: ["full", "lazy"],
        description: "With lazy, content is fetched when it is first read",
      },
      TIMEOUT,
      SKIP_MIGRATION,
    ],
    examples: [`swamp datastore setup extension @acme/bucket --config '{"bucket":"team"}'`],
    ...SETS_UP,
  }, { name: "s3", summary: "Now an extension", hidden: true, ignoresLine: true, ...SETS_UP }],
};

const LOCK: Command = {
  name: "lock",
  summary: "See and free the datastore's locks",
  subcommands: [{
    name: "status",
    summary: "Say who holds the global lock and, on the filesystem, each model's",
    examples: ["swamp datastore lock status"],
    needs: "repository",
    load: () => import("../datastore/lock_status.ts"),
  }, {
    name: "release",
    summary: "Free a lock, whoever holds it",
    flags: [
      { name: "force", short: "f", description: "Required, since the holder may still be at work" },
      { name: "model", value: "TYPE/ID", description: "This model's lock, and not the global one" },
    ],
    examples: ["swamp datastore lock release --force"],
    needs: "repository",
    load: () => import("../datastore/lock_release.ts"),
  }],
};

const NAMESPACE: Command = {
  name: "namespace",
  summary: "Share one datastore between repositories",
  subcommands: [{
    name: "set",
    summary: "Claim a namespace for this repository, moving no data",
    args: [{ name: "slug" }],
    examples: ["swamp datastore namespace set infra"],
    needs: "repository",
    load: () => import("../datastore/namespace_set.ts"),
  }, {
    name: "list",
    summary: "List the namespaces and their owners",
    examples: ["swamp datastore namespace list"],
    needs: "repository",
    load: () => import("../datastore/namespace_list.ts"),
  }, {
    name: "migrate",
    summary: "Move the data into the namespace",
    flags: [{ name: "reverse", description: "Move it out again" }, ...GO_AHEAD],
    examples: ["swamp datastore namespace migrate", "swamp datastore namespace migrate --yes"],
    needs: "repository",
    load: () => import("../datastore/namespace_migrate.ts"),
  }, {
    name: "unset",
    summary: "Stop using the namespace",
    flags: [{ name: "migrate", description: "With --yes: move the data out of it first" }, ...GO_AHEAD],
    examples: ["swamp datastore namespace unset --migrate --yes"],
    needs: "repository",
    load: () => import("../datastore/namespace_unset.ts"),
  }],
};

export const DATASTORE_COMMANDS: Command[] = [{
  name: "datastore",
  summary: "Choose where data and run records are kept, and keep that in step",
  // Each opens it for itself, if it needs it.
  withoutDatastore: true,
  subcommands: [SETUP, LOCK, NAMESPACE, {
    name: "status",
    summary: "Say which datastore is in use, and whether it is healthy",
    examples: ["swamp datastore status"],
    needs: "repository",
    load: () => import("../datastore/status.ts"),
  }, {
    name: "type",
    summary: "Find the installed datastore types",
    subcommands: [{
      name: "search",
      aliases: ["list"],
      summary: "List the installed datastore types",
      args: [{ name: "query", optional: true }],
      examples: ["swamp datastore type search"],
      needs: "repository if any",
      load: () => import("../datastore/search_types.ts"),
    }],
  }, {
    name: "sync",
    summary: "Pull from a remote datastore, and then push to it",
    details: "Runs do both by themselves. Commands that only read see the cache as it is.",
    flags: [
      { name: "pull", description: "Only pull" },
      { name: "push", description: "Only push; a datastore that can preview that does so, unless --yes is given" },
      ...GO_AHEAD,
      TIMEOUT,
    ],
    examples: ["swamp datastore sync", "swamp datastore sync --pull"],
    needs: "repository",
    load: () => import("../datastore/sync.ts"),
  }, {
    name: "compact",
    summary: "Shrink the index of the data",
    examples: ["swamp datastore compact"],
    needs: "repository",
    load: () => import("../datastore/compact.ts"),
  }, {
    name: "migrate-index",
    summary: "Have a remote datastore split its own index into shards",
    examples: ["swamp datastore migrate-index"],
    needs: "repository",
    load: () => import("../datastore/migrate_index.ts"),
  }],
}];
