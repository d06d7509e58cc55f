import { defined } from "../domain/common/values.ts";
import type { DriverCallbacks, DriverRequest } from "../domain/drivers/driver.ts";
import type { DefinitionSummary } from "../domain/models/context.ts";
import { definitionSummary } from "../libswamp/context/check_context.ts";
import { TEST_TYPE, testDefinition } from "./memory_workspace.ts";

export type { Driver, DriverCallbacks, DriverOutput, DriverRequest, DriverResult } from "../domain/drivers/driver.ts";

export interface DriverTestOptions extends Partial<Omit<DriverRequest, "definitionMeta">> {
  definitionMeta?: Partial<DefinitionSummary>;
}

export interface DriverTestContext {
  request: DriverRequest;
  callbacks: Required<DriverCallbacks>;
  /** The lines that `onLog` was given. */
  getLogs(): string[];
}

/** The two arguments of a driver's `execute`. */
export function createDriverTestContext(options: DriverTestOptions = {}): DriverTestContext {
  const definitionMeta = definitionSummary(testDefinition({ id: options.modelId, ...options.definitionMeta }));
  const lines: string[] = [];
  return {
    request: {
      protocolVersion: 1,
      modelType: TEST_TYPE.type,
      modelId: definitionMeta.id,
      methodName: "run",
      globalArgs: {},
      methodArgs: {},
      ...defined(options),
      definitionMeta,
    },
    callbacks: { onLog: (line) => void lines.push(line) },
    getLogs: () => [...lines],
  };
}
