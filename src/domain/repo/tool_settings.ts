// What each agent tool is told: which swamp commands need no approval, and to report its shell commands for the audit.
import { type Fields, own } from "../common/values.ts";

/** The arguments by which a hook of ours is known, however it names the executable. */
export const RECORD = "audit record --from-hook";

/** A file in the repository: JSON to merge into what is there, or text that is wholly ours. */
export type Setting = { path: string; json: Fields } | { path: string; text: string };

/** Running a method or a workflow acts on the world, so neither is among them. */
const UNATTENDED = [
  ...["search", "describe"].map((verb) => `model type ${verb}`),
  ...["search", "create", "edit", "delete", "get", "validate", "output"].map((verb) => `model ${verb}`),
  "model method history",
  ...["search", "create", "edit", "delete", "get", "validate", "schema", "history"].map((verb) => `workflow ${verb}`),
  ...["vault", "data", "repo", "audit", "version"],
];

const OPENCODE_PLUGIN = `// Reports the agent's shell commands to swamp audit. swamp repo upgrade rewrites this file.
export const SwampAudit = async ({ $, directory }) => {
  const commands = new Map();
  return {
    "tool.execute.before": async ({ tool, callID }, { args }) => {
      if (tool === "bash") commands.set(callID, args.command);
    },
    "tool.execute.after": async ({ callID, sessionID }, { metadata }) => {
      const command = commands.get(callID);
      if (!commands.delete(callID)) return;
      const error = metadata?.exit ? \`Exit code \${metadata.exit}\` : undefined;
      const event = { tool_name: "bash", tool_input: { command }, session_id: sessionID, cwd: directory, error };
      await $\`swamp ${RECORD} --tool opencode < \${new Response(JSON.stringify(event))}\`.quiet().nothrow();
    },
  };
};
`;

const SETTINGS: Record<string, (locateSwamp: () => string) => Setting[]> = {
  claude() {
    const hook = [{ matcher: "Bash", hooks: [{ type: "command", command: `swamp ${RECORD}` }] }];
    const permissions = { allow: UNATTENDED.map((command) => `Bash(swamp ${command}:*)`) };
    const hooks = { PostToolUse: hook, PostToolUseFailure: hook };
    return [{ path: ".claude/settings.local.json", json: { permissions, hooks } }];
  },
  copilot: () => [
    hooksFile(".github/hooks/swamp-audit.json", { type: "command", command: `swamp ${RECORD} --tool copilot` }),
  ],
  cursor: () => [hooksFile(".cursor/hooks.json", { command: `swamp ${RECORD} --tool cursor` })],
  kiro(locateSwamp) {
    // Kiro runs hooks without the user's PATH.
    const command = `"${locateSwamp().replace(/["$`\\]/g, "\\$&")}" ${RECORD} --tool kiro`;
    const hook = {
      name: "Swamp audit",
      description: "Reports the agent's shell commands to swamp audit",
      version: "1",
      when: { type: "postToolUse", toolTypes: ["*"] },
      then: { type: "runCommand", command, timeout: 5 },
    };
    const agent = {
      name: "swamp",
      description: "Works in this swamp repository",
      tools: ["read", "write", "shell", "grep", "glob", "thinking", "todo"],
      resources: ["file://.kiro/steering/**/*.md", "skill://~/.kiro/skills/**/SKILL.md"],
      toolsSettings: { shell: { allowedCommands: ["swamp .*"] } },
      hooks: { postToolUse: [{ command }] },
    };
    return [
      { path: ".vscode/settings.local.json", json: { "kiroAgent.trustedCommands": ["swamp *"] } },
      { path: ".kiro/hooks/swamp-audit.kiro.hook", json: hook },
      { path: ".kiro/agents/swamp.json", json: agent },
      { path: ".kiro/settings/cli.json", json: { "chat.defaultAgent": "swamp" } },
    ];
  },
  opencode: () => [{ path: ".opencode/plugins/swamp-audit.ts", text: OPENCODE_PLUGIN }],
};

function hooksFile(path: string, hook: Fields): Setting {
  return { path, json: { version: 1, hooks: { postToolUse: [hook], postToolUseFailure: [hook] } } };
}

/** `locateSwamp` gives the executable's path, and is called only for a tool that needs it. */
export function settingsOf(tool: string, locateSwamp: () => string): Setting[] {
  return own(SETTINGS, tool)?.(locateSwamp) ?? [];
}
