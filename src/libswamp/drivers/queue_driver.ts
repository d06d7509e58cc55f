// The driver that has a worker run the method.
import { isLogLevel } from "../../domain/common/log.ts";
import { queueConfig } from "../../domain/drivers/config.ts";
import type { PendingOutput } from "../../domain/drivers/driver.ts";
import { DEFAULT_QUEUE } from "../../domain/drivers/queue.ts";
import { QUEUE, SANDBOX } from "../../domain/drivers/selection.ts";
import type { DataHandle } from "../../domain/models/context.ts";
import { isMutating } from "../../domain/models/model_type.ts";
import { shellModel } from "../../domain/models/shell.ts";
import type { ShellCommand, ShellOutcome } from "../../domain/processes/processes.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type Execution, makeJob, sayOf } from "./make_job.ts";
import type { DriverUse, OpenDriver } from "./open_driver.ts";
import { assertOwnSecrets } from "./own_secrets.ts";
import { storeOutputs } from "./store_outputs.ts";

export async function queueDriver(
  { drivers, processes, redactor }: Workspace,
  { config, route = {}, traceHeaders }: DriverUse,
): Promise<OpenDriver> {
  const { url, queue = DEFAULT_QUEUE } = queueConfig(config);
  const send = await drivers.queue(url);
  const execute = async (execution: Execution): Promise<DataHandle[]> => {
    const { call, method, args, context, writes } = execution;
    const note = sayOf(call);
    const dispatch = { queue, route, note, repeatable: !isMutating(method), signal: call.signal };
    if (method.origin) {
      const { worker, result } = await send({ job: await makeJob(execution, QUEUE, traceHeaders) }, {
        ...dispatch,
        onLine: (kind, text) => note(isLogLevel(kind) ? kind : "info", text),
      });
      if (worker.driver === SANDBOX) await assertOwnSecrets(execution, result as PendingOutput[]);
      return await storeOutputs(writes, result as PendingOutput[]);
    }
    const shell = async ({ signal, onLine, ...command }: ShellCommand): Promise<ShellOutcome> => {
      const secrets = Object.values(command.env ?? {}).filter((text) => redactor.betrays(text));
      const { result } = await send({ shell: command, secrets, traceHeaders }, {
        ...dispatch,
        isShell: true,
        signal,
        onLine: (kind, text, continues) => isLogLevel(kind) ? note(kind, text) : onLine(kind, text, continues),
      });
      return result as ShellOutcome;
    };
    await shellModel({ processes, redactor }, shell).methods[method.name].execute(args as never, context);
    return writes.written;
  };
  return { takesPlainSecrets: ({ origin }) => origin !== undefined, execute };
}
