import type { Fields } from "../common/values.ts";

export const RAW = "raw";
export const SANDBOX = "sandbox";
export const QUEUE = "queue";

/** A step, a job, a workflow, a definition or the repository. */
export interface DriverLevel {
  driver?: string;
  driverConfig?: Fields;
}

/** The driver that runs a method, and the one level whose config it gets. `levels` begin with the nearest. */
export function chooseDriver<T extends DriverLevel>(
  flag: string | undefined,
  levels: T[],
): { name: string; level?: T } {
  const name = flag ?? levels.find(({ driver }) => driver !== undefined)?.driver ?? RAW;
  return { name, level: levels.find(({ driver }) => driver === name) };
}
