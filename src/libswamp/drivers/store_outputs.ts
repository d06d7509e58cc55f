import { SwampError } from "../../domain/common/errors.ts";
import { isoTime } from "../../domain/common/iso_time.ts";
import { itemized } from "../../domain/common/text.ts";
import { type Fields, isFields } from "../../domain/common/values.ts";
import { assertDataName } from "../../domain/data/metadata.ts";
import type { DriverOutput, PendingOutput } from "../../domain/drivers/driver.ts";
import { parsedContent } from "../../domain/drivers/job.ts";
import type { DataHandle } from "../../domain/models/context.ts";
import { checkValue, formatProblem } from "../../domain/schemas/json_schema.ts";
import { FILLED_TEXT, MAPPING, POSITIVE_INTEGER, record, TEXT } from "../../domain/schemas/shapes.ts";
import { OVERRIDES, type RunData } from "../context/run_data.ts";

const PERSISTED = record({ handle: record({ name: TEXT, dataId: TEXT, version: POSITIVE_INTEGER }) });
const PENDING = record({
  kind: { enum: ["pending", "persisted"] },
  type: { enum: ["resource", "file"] },
  specName: FILLED_TEXT,
  name: TEXT,
}, { tags: MAPPING, metadata: MAPPING, overrides: OVERRIDES });

/** Stores what a driver gave, in order, as the method's own writes would be. If any is malformed, none is stored. */
export async function storeOutputs(writes: RunData, outputs: DriverOutput[]): Promise<DataHandle[]> {
  outputs.forEach(assertSound);
  const handles: DataHandle[] = [];
  for (const output of outputs) handles.push(output.kind === "persisted" ? output.handle : await store(writes, output));
  return handles;
}

function assertSound(output: DriverOutput, index: number): void {
  const isStored = output?.kind === "persisted";
  const problems = checkValue(isStored ? PERSISTED : PENDING, output ?? null, ["outputs", index]).map(formatProblem);
  if (!problems.length && !isStored && !(output.content instanceof Uint8Array)) {
    problems.push(`outputs[${index}].content: must be a Uint8Array`);
  }
  if (problems.length) {
    throw new SwampError("method_execution_failed", itemized("The driver gave a bad output", problems));
  }
  assertDataName(isStored ? output.handle.name : output.name);
}

function store(writes: RunData, output: PendingOutput): Promise<DataHandle> {
  const { type, specName, name, content, tags } = output;
  const overrides = { ...output.overrides, tags: { ...output.overrides?.tags, ...tags } };
  return type === "file"
    ? writes.createFileWriter(specName, name, overrides).writeAll(content)
    : writes.writeResource(specName, name, resourceData(output), overrides);
}

function resourceData({ content, metadata }: PendingOutput): Fields {
  const value = parsedContent(content);
  if (isFields(value)) return value;
  return { ...metadata, executedAt: isoTime(), stdout: new TextDecoder().decode(content) };
}
