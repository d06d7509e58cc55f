// Calls the method itself, and settles what it wrote.
import { SwampError } from "../../domain/common/errors.ts";
import { within } from "../../domain/common/timers.ts";
import { isFields } from "../../domain/common/values.ts";
import { HeldData } from "../../domain/data/held_data.ts";
import type { DataHandle, MethodContext } from "../../domain/models/context.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { Call } from "../context/check_context.ts";
import { methodContext } from "../context/method_context.ts";
import { RunData } from "../context/run_data.ts";
import { gateDecider } from "../gates/gate_decider.ts";
import { markDeleted } from "./deletion.ts";
import type { Prepared } from "./prepare.ts";
import { untilAborted } from "./until_aborted.ts";

/** What came of a method. After a failure, `handles` are what it wrote and was kept. */
export interface Outcome {
  handles: DataHandle[];
  failure?: { thrown: unknown };
}

export async function invoke(
  workspace: Workspace,
  run: Prepared,
  call: Call,
  args: unknown,
  runModel: MethodContext["runModel"],
): Promise<Outcome> {
  const { type, method, driver } = run;
  const staged = method.rollbackOnFailure ? new HeldData(workspace.data, () => true) : undefined;
  const view = { ...workspace, data: staged ?? workspace.data };
  const writes = new RunData(view, call, driver.execute !== undefined);
  try {
    const decide = gateDecider(workspace, call.definition.name, method.name);
    const context = methodContext(view, call, { origin: method.origin, writes, runModel, decide });
    const handles = await untilAborted(call.signal, async () => {
      if (driver.execute) return await driver.execute({ workspace: view, call, method, args, context, writes });
      const result = await type.execute(method.name, args, context);
      await writes.settle();
      return await chosenHandles(result) ?? byKind(writes.written);
    });
    writes.close();
    const versions = await staged?.publish();
    const stored = versions
      ? handles.map((one) => ({ ...one, version: versions.get(one.dataId) ?? one.version }))
      : handles;
    return { handles: method.kind === "delete" ? [...stored, ...await markDeleted(workspace.data, run)] : stored };
  } catch (thrown) {
    await within(1000, writes.settle());
    writes.close();
    return { handles: staged ? [] : byKind(writes.written), failure: { thrown } };
  }
}

function byKind(handles: DataHandle[]): DataHandle[] {
  return ["resource", "file"].flatMap((kind) => handles.filter((handle) => handle.kind === kind));
}

/** The handles that a method returned, or `undefined` if it named none. */
async function chosenHandles(result: unknown): Promise<DataHandle[] | undefined> {
  const returned = isFields(result) && Array.isArray(result.dataHandles)
    ? await Promise.all(result.dataHandles.flat())
    : [];
  const handles = returned.filter((item): item is DataHandle =>
    isFields(item) && typeof item.name === "string" && typeof item.dataId === "string" && Number.isInteger(item.version)
  );
  const names = new Set<string>();
  for (const { name } of handles) {
    if (names.has(name)) {
      throw new SwampError("method_execution_failed", `The method returned two handles with the name "${name}"`);
    }
    names.add(name);
  }
  return handles.length ? handles : undefined;
}
