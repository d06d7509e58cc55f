import type { Command, Flag } from "../kit/command.ts";
import { outOfScope } from "./out_of_scope.ts";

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

const AUTH: Command = {
  name: "auth",
  summary: "Log in to a registry, and out",
  details: "SWAMP_API_KEY takes the place of a login, and SWAMP_CLUB_URL names the registry.",
  subcommands: [{
    name: "login",
    summary: "Get a key from a registry, and store it",
    details: "On a terminal this opens a browser, unless a flag names another way. What is missing is asked for, or " +
      "read from stdin, a line each.",
    flags: [
      { name: "server", value: "URL", description: "The registry, which later commands then use" },
      { name: "username", value: "NAME", description: "A user name or an e-mail address" },
      { name: "password", value: "PASSWORD", description: "Other users of this machine can see it here; prefer stdin" },
      { name: "no-browser", description: "Ask for the name and the password here" },
      { name: "with-key", description: "Ask for a key that you were handed, as by a self-hosted registry" },
    ],
    takesSecret: true,
    examples: ["swamp auth login", "swamp auth login --server https://registry.example.com --with-key < key.txt"],
    load: () => import("../auth/login.ts"),
  }, {
    name: "whoami",
    aliases: ["status"],
    summary: "Ask the registry whose key is in use",
    examples: ["swamp auth whoami"],
    load: () => import("../auth/whoami.ts"),
  }, {
    name: "logout",
    summary: "Delete the stored key",
    examples: ["swamp auth logout"],
    load: () => import("../auth/logout.ts"),
  }, ...outOfScope("token", "server-login")],
};

export const REGISTRY_COMMANDS: Command[] = [AUTH, REGISTRY];
