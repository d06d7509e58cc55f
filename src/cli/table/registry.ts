import type { Command, Flag } from "../kit/command.ts";

const DIR: Flag = { name: "dir", value: "DIR", description: "The registry's folder (required)" };

const TOKEN: Command = {
  name: "token",
  summary: "Hand out and withdraw the keys of a registry that you host",
  details: "A running registry follows each change at once.",
  subcommands: [{
    name: "create",
    summary: "Make a key, and print it once",
    flags: [
      DIR,
      { name: "user", value: "NAME", description: "Whose key it is; it may publish under @NAME (required)" },
      { name: "collective", value: "NAME", repeats: true, description: "Another collective to publish under" },
    ],
    examples: ["swamp registry token create --dir /srv/registry --user ada --collective acme"],
    load: () => import("../registry/create_token.ts"),
  }, {
    name: "list",
    summary: "List the tokens, without their keys",
    flags: [DIR],
    examples: ["swamp registry token list --dir /srv/registry"],
    load: () => import("../registry/list_tokens.ts"),
  }, {
    name: "revoke",
    summary: "Make a token's key useless",
    args: [{ name: "id" }],
    flags: [DIR],
    examples: ["swamp registry token revoke 3f9c2a71b0de --dir /srv/registry"],
    load: () => import("../registry/revoke_token.ts"),
  }],
};

const REGISTRY: Command = {
  name: "registry",
  summary: "Host a registry of extensions for your team",
  subcommands: [TOKEN, {
    name: "serve",
    summary: "Serve the registry in a folder, until stopped",
    details: "It speaks plain HTTP. Beyond this machine, put it behind a proxy that adds TLS.",
    flags: [
      DIR,
      { name: "port", value: "PORT", default: "8787", description: "The port; 0 takes any that is free" },
      { name: "host", value: "ADDRESS", default: "127.0.0.1", description: "The address to listen on" },
      { name: "private", description: "Demand a key for reading too" },
      { name: "public-url", value: "URL", description: "Where clients reach it, if the proxy does not say" },
    ],
    examples: ["swamp registry serve --dir /srv/registry", "swamp registry serve --dir ./registry --port 0 --private"],
    load: () => import("../registry/serve.ts"),
  }],
};

export const REGISTRY_COMMANDS: Command[] = [REGISTRY];
