// Which workers may have a step.
import { type Fields, mapValues } from "../../domain/common/values.ts";
import type { Route } from "../../domain/drivers/queue.ts";
import { interpolated } from "../../domain/expressions/template.ts";
import type { Placement } from "../../domain/workflows/workflow.ts";
import type { Turn } from "./execution.ts";
import { evaluated } from "./step_values.ts";

export const ROUTING = ["target", "platform", "labels"] as const;

/** By the record of a run or of a job. */
const affinities = new WeakMap<object, Route["affinity"]>();

/** For each key, the nearest level that has it decides. */
export async function routeOf(
  { execution: { workflow, run }, job, jobRun, step, scope, marksAt }: Turn,
): Promise<Route> {
  const nearest = (key: keyof Placement) => [step, job, workflow].find((level) => level[key] !== undefined);
  const route: Route = { queueTimeout: nearest("queueTimeout")?.queueTimeout };
  for (const key of ROUTING) {
    const level = nearest(key);
    if (!level) continue;
    const given =
      (await evaluated({ value: { [key]: level[key] }, inert: marksAt(level, key) }, scope, true)).value[key];
    if (key === "labels") route.labels = mapValues(given as Fields, interpolated);
    else route[key] = interpolated(given);
  }
  if (!nearest("affinity")?.affinity) return route;
  const together = workflow.affinity ? run : jobRun;
  if (!affinities.has(together)) affinities.set(together, {});
  return { ...route, affinity: affinities.get(together) };
}
