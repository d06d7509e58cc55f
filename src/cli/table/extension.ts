import type { Command } from "../kit/command.ts";
import { AUTHORING_COMMANDS } from "./authoring.ts";
import { INSTALLING_COMMANDS } from "./installing.ts";
import { LISTING_COMMANDS } from "./listings.ts";
import { SOURCE_COMMANDS } from "./sources.ts";
import { TRUST_COMMANDS } from "./trust.ts";

export const EXTENSION: Command = {
  name: "extension",
  withoutDatastore: true,
  summary: "Find, install and publish extensions",
  subcommands: [
    ...AUTHORING_COMMANDS,
    ...INSTALLING_COMMANDS,
    ...LISTING_COMMANDS,
    ...SOURCE_COMMANDS,
    ...TRUST_COMMANDS,
  ],
};
