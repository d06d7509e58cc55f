import { Redactor } from "../../domain/vaults/redactor.ts";
import { requireRepository } from "../../libswamp/repo/find_repository.ts";
import { serveMcp } from "../../serve/mcp/server.ts";
import { openHost } from "../../wiring/host.ts";
import { takeStdio } from "../stdio/private_stdio.ts";
import { Cancellation } from "../kit/cancellation.ts";
import { defineBody } from "../kit/command.ts";
import { ConsoleLog } from "../kit/console_log.ts";
import { Terminal } from "../kit/terminal.ts";
import { callTool } from "./call_tool.ts";
import { secretsIn } from "./secrets.ts";
import { shareProcess } from "../kit/shared_process.ts";
import { toolsOf } from "./tools.ts";

const INSTRUCTIONS = "A swamp model is a named definition of a type. Running one of its methods stores versioned " +
  "data, and workflows chain such runs. Each tool is the swamp command of the same words: it takes that command's " +
  "arguments and flags, and gives its --json result. Edit definitions, workflows and extension code as files; the " +
  "next call sees the change. Secrets show as ***.";

export default defineBody({
  async run(call) {
    const secrets = new Redactor();
    const terminal = new Terminal(secrets, { json: true, color: false });
    const log = new ConsoleLog(terminal, { json: true, raw: false, properties: false });
    log.start(call.log.level);
    const host = openHost(log, secrets);
    const root = requireRepository(host, call.text("repo-dir") || host.env().SWAMP_REPO_DIR);
    secrets.add(secretsIn(host.env()));
    const allowRun = call.has("allow-run");
    const tools = toolsOf(call.path[0], allowRun);
    if (Deno.stdin.isTerminal()) {
      call.terminal.remark(`Waiting for an MCP client on stdin, to serve ${root}. Ctrl-C stops this.\n`);
    }
    const channel = takeStdio();
    // Nothing watches this cancellation, so an error that belongs to no call is only a warning.
    const enter = shareProcess({ terminal, log, redactor: secrets, cancellation: new Cancellation(() => {}) });
    await serveMcp(
      channel,
      {
        version: host.version,
        instructions: INSTRUCTIONS + (allowRun ? "" : " This server only reads; with --allow-run it would run too."),
        tools: tools.filter(({ onlyReads }) => onlyReads || allowRun).map(({ listing }) => listing),
        call: (...request) => callTool({ root, allowRun, tools, secrets, enter }, ...request),
      },
      log,
      call.cancellation.watch(),
    );
    await log.flush();
  },
  render: () => "",
});
