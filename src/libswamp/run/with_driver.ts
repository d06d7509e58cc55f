// Which driver a run gets. Only one other than `raw` loads any more code.
import { SwampError } from "../../domain/common/errors.ts";
import { chooseDriver, QUEUE, RAW, SANDBOX } from "../../domain/drivers/selection.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { OpenDriver } from "../drivers/open_driver.ts";
import { requireType } from "../lookup/find_type.ts";
import type { RunRequest, TemplatedLevel } from "./request.ts";

function choose({ config }: Workspace, { driver, step }: RunRequest, definition: Definition | undefined) {
  const repository = { driver: config.defaultDriver, driverConfig: config.defaultDriverConfig };
  return chooseDriver<TemplatedLevel>(driver, [...step?.drivers ?? [], definition ?? {}, repository]);
}

/** @throws SwampError for an unknown driver or a bad config, before any of the type's code is loaded. */
export async function withDriver<T>(
  workspace: Workspace,
  definition: Definition,
  request: RunRequest,
  work: (driver: OpenDriver) => Promise<T>,
): Promise<T> {
  const { name, level } = choose(workspace, request, definition);
  if (request.step?.routedBy && name !== QUEUE) {
    const message = `The step has "${request.step.routedBy}", which only the queue driver can honour`;
    throw new SwampError("unsupported", message, { hint: "Give it driver: queue, or remove that key." });
  }
  if (name === RAW && workspace.config.defaultDriver !== SANDBOX) return await work({});
  const { openChosen } = await import("./driver_config.ts");
  const driver = await openChosen(workspace, definition, request, name, level);
  try {
    return await work(driver);
  } finally {
    await driver.close?.();
  }
}

/** The type that a direct run names, before it has a definition. */
export async function describeForRun(
  workspace: Workspace,
  type: string,
  request: RunRequest,
  namesake?: Definition,
): Promise<TypeDescription> {
  const { catalog, drivers } = workspace;
  const { name, level } = choose(workspace, request, namesake);
  if (name !== SANDBOX) return (await requireType(catalog, type)).description;
  const { literalSandbox } = await import("./driver_config.ts");
  const sandbox = await drivers.sandbox({ ...literalSandbox(type, level), signal: request.signal });
  try {
    return (await requireType(catalog.confinedTo(sandbox), type)).description;
  } finally {
    await sandbox.close();
  }
}
