import type { Command } from "../kit/command.ts";

const INSTALL = {
  bash: "swamp completions bash > ~/.local/share/bash-completion/completions/swamp",
  fish: "swamp completions fish > ~/.config/fish/completions/swamp.fish",
  zsh: "swamp completions zsh > ~/.zfunc/_swamp",
};

export const COMPLETION_COMMANDS: Command[] = [{
  name: "completions",
  summary: "Print a script that makes a shell complete swamp's commands",
  details: "It completes commands, flags and their values, and the names of models, types, workflows and vaults. " +
    "Its first lines say how to install it.",
  subcommands: [
    ...Object.entries(INSTALL).map(([shell, example]): Command => ({
      name: shell,
      summary: `Print the script for ${shell}`,
      examples: [example],
      load: () => import("../completions/script.ts"),
    })),
    {
      name: "suggest",
      summary: "List what the last of the words could become; the scripts call this",
      hidden: true,
      args: [{ name: "words", optional: true, variadic: true }],
      load: () => import("../completions/suggest.ts"),
    },
  ],
}];
