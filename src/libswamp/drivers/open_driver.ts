// The drivers, as the pipeline sees them.
import { SwampError } from "../../domain/common/errors.ts";
import { itemized, listed } from "../../domain/common/text.ts";
import { type Fields, own } from "../../domain/common/values.ts";
import { dockerConfig, sandboxConfig } from "../../domain/drivers/config.ts";
import type { DriverCode } from "../../domain/drivers/driver.ts";
import type { Route } from "../../domain/drivers/queue.ts";
import type { Catalog } from "../../domain/extensions/catalog.ts";
import type { DataHandle } from "../../domain/models/context.ts";
import type { MethodInfo, ModelType } from "../../domain/models/model_type.ts";
import { shellModel } from "../../domain/models/shell.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { requireType } from "../lookup/find_type.ts";
import { type Execution, jobRequest, makeJob, modelState, sayOf } from "./make_job.ts";
import { assertOwnSecrets } from "./own_secrets.ts";
import { storeOutputs } from "./store_outputs.ts";

/** A driver, for one run. Where it has no member, the pipeline does as for `raw`. */
export interface OpenDriver {
  /** Where the run finds types and reports. */
  catalog?: Catalog;
  /** The run's own type. */
  type?(): Promise<ModelType>;
  /** Throws if it cannot run the method. */
  admit?(type: ModelType, method: MethodInfo): void;
  /** Whether a shell script is to have its secrets in its text, rather than in variables. */
  takesPlainSecrets?(method: MethodInfo): boolean;
  /** Runs the method and stores its outputs. */
  execute?(execution: Execution): Promise<DataHandle[]>;
  /** Resolves when nothing of the run is left. */
  close?(): Promise<void>;
}

export interface DriverUse {
  type: string;
  method: string;
  config: Fields;
  signal?: AbortSignal;
  traceHeaders?: Record<string, string>;
  route?: Route;
}

const BUILT_IN: Record<string, (workspace: Workspace, use: DriverUse) => OpenDriver | Promise<OpenDriver>> = {
  raw: rawAmongSandboxes,
  docker,
  sandbox,
  queue: async (workspace, use) => await (await import("./queue_driver.ts")).queueDriver(workspace, use),
};

/** @throws SwampError if there is no such driver, or the config does not fit it. */
export async function openDriver(workspace: Workspace, name: string, use: DriverUse): Promise<OpenDriver> {
  const open = own(BUILT_IN, name);
  if (open) return await open(workspace, use);
  const { catalog, drivers } = workspace;
  const code = await catalog.providerType<DriverCode>("driver", name);
  if (code) return await (await import("./extension_driver.ts")).extensionDriver(code, use);
  const known = [...drivers.builtIn, ...(await catalog.providerTypes("driver")).map(({ type }) => type)];
  const broken = catalog.failures.length ? `. ${itemized("Failed to load", catalog.failures.slice(0, 10))}` : "";
  throw new SwampError("validation_failed", `Unknown driver "${name}". Known: ${listed(known)}${broken}`, {
    hint: "To run the method in this process, add --driver raw.",
  });
}

/**
 * `raw`, named where the default is `sandbox`. That trusts the run's own type and no other code; and for a method that
 * is built in, not even what extensions add to its type.
 */
function rawAmongSandboxes({ catalog }: Workspace, { type, method }: DriverUse): OpenDriver {
  return {
    type: async () =>
      await requireType(await catalog.isBuiltIn(type, method) ? catalog : catalog.confinedTo(undefined), type),
  };
}

function docker(workspace: Workspace, { config: given, traceHeaders }: DriverUse): OpenDriver {
  dockerConfig(given, workspace.redactor);
  let running: Promise<unknown> | undefined;
  const run = async (execution: Execution): Promise<DataHandle[]> => {
    const { call, method, args, context, writes } = execution;
    // The arguments may have brought more secrets since.
    const config = dockerConfig(given, workspace.redactor);
    const jobs = await workspace.drivers.jobs();
    if (method.origin) {
      const job = await makeJob(execution, "docker", traceHeaders);
      return await storeOutputs(writes, await jobs.run(job, { driver: "docker", config }, call.signal, sayOf(call)));
    }
    if (!String((args as Fields).run).trim()) {
      throw new SwampError("validation_failed", "The docker driver has nothing to run: the argument run is blank", {
        hint: "Give run a command.",
      });
    }
    // The one built-in method is the shell's, so its results are those of `raw`.
    const { methods } = shellModel(workspace, (command) => jobs.inContainer(config, command, traceHeaders));
    await methods[method.name].execute(args as never, context);
    return writes.written;
  };
  return {
    takesPlainSecrets: ({ origin }) => origin !== undefined,
    execute: (execution) => running = run(execution),
    // Removing a container can take longer than a cancelled run waits for its method.
    close: async () => void await Promise.allSettled([running]),
  };
}

async function sandbox(workspace: Workspace, { type, config, signal, traceHeaders }: DriverUse): Promise<OpenDriver> {
  const box = await workspace.drivers.sandbox({
    type,
    config: sandboxConfig(config, workspace.redactor),
    signal,
    traceHeaders,
  });
  return {
    catalog: workspace.catalog.confinedTo(box),
    admit({ description }, { origin }) {
      if (origin) return;
      const why = "a shell can do all that the user can, and the sandbox confines only the code of extensions";
      throw new SwampError("validation_failed", `${description.type} cannot run under the sandbox driver: ${why}`, {
        hint: "Give this model or step driver: docker to confine it, or driver: raw to trust it.",
      });
    },
    takesPlainSecrets: () => true,
    async execute(execution) {
      const outputs = await box.execute(jobRequest(execution), modelState(execution), sayOf(execution.call));
      await assertOwnSecrets(execution, outputs);
      return await storeOutputs(execution.writes, outputs);
    },
    close: () => box.close(),
  };
}
