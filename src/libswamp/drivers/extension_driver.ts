import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { onAbort } from "../../domain/common/timers.ts";
import { defined, isFields, mapValues } from "../../domain/common/values.ts";
import { invalidConfig } from "../../domain/drivers/config.ts";
import type { DriverCode, DriverRequest, DriverResult } from "../../domain/drivers/driver.ts";
import type { DataHandle } from "../../domain/models/context.ts";
import { zodSchema } from "../../domain/schemas/zod_schema.ts";
import { type Execution, jobRequest, sayOf } from "./make_job.ts";
import type { DriverUse, OpenDriver } from "./open_driver.ts";
import { storeOutputs } from "./store_outputs.ts";

/** @throws SwampError if the config does not fit the driver's schema. */
export async function extensionDriver(code: DriverCode, use: DriverUse): Promise<OpenDriver> {
  const parsed = code.configSchema && await zodSchema(code.configSchema).parse(use.config, false)
    .catch((error) => ({ ok: false, problems: [{ path: [], message: messageOf(error) }] }));
  if (parsed && "problems" in parsed) throw invalidConfig(code.type, parsed.problems);
  return { takesPlainSecrets: () => true, execute: (execution) => execute(code, use, execution) };
}

async function execute(code: DriverCode, use: DriverUse, execution: Execution): Promise<DataHandle[]> {
  const { call, writes } = execution;
  const say = sayOf(call);
  const request = await requestOf(execution, use);
  const driver = code.createDriver(structuredClone(use.config));
  if (typeof driver?.execute !== "function") {
    throw failure(`createDriver of ${code.type} must return an object with execute`);
  }
  // A driver hears of no signal. All that can be done is to shut it down.
  const cancelled = Promise.withResolvers<never>();
  const stopListening = onAbort(call.signal, () => cancelled.reject(call.signal.reason));
  const work = async (): Promise<DriverResult> => {
    await driver.initialize?.();
    call.signal.throwIfAborted();
    return await driver.execute(request, { onLog: (line) => say("info", String(line)) });
  };
  try {
    const result = await Promise.race([work(), cancelled.promise]);
    if (result?.status === "error") throw failure(messageOf(result.error ?? `The driver ${code.type} gave no reason`));
    if (!isFields(result) || result.status !== "success" || !Array.isArray(result.outputs ?? [])) {
      throw failure(`The driver ${code.type} must give { status: "success" or "error", outputs: [] }`);
    }
    return await storeOutputs(writes, result.outputs ?? []);
  } finally {
    stopListening();
    // The method has had its effect, and its own failure is the one to report.
    await Promise.try(() => driver.shutdown?.())
      .catch((error) => say("warning", `The driver ${code.type} failed to shut down: ${messageOf(error)}`));
  }
}

async function requestOf(execution: Execution, { traceHeaders }: DriverUse): Promise<DriverRequest> {
  const { call: { type }, method } = execution;
  const { resources, files } = type.description;
  return defined({
    protocolVersion: 1,
    ...jobRequest(execution),
    resourceSpecs: mapValues(resources, ({ description }) => defined({ description })),
    fileSpecs: mapValues(files, ({ contentType }) => ({ contentType })),
    // A copy, since the next run gets the same.
    bundle: method.origin && (await type.bundle?.())?.slice(),
    traceHeaders,
  });
}

function failure(message: string): SwampError {
  return new SwampError("method_execution_failed", message);
}
