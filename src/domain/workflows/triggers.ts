// `serve.yaml`, and what it does to a workflow's own trigger.
import { type Fields, isFields, own, withoutNulls } from "../common/values.ts";
import { conform, FILLED_TEXT, listOf, mapOf, MAPPING, record, TEXT } from "../schemas/shapes.ts";
import type { Workflow } from "./workflow.ts";

/** Relative to the repository. */
export const SERVE_FILE = ".swamp/serve.yaml";

export type Trigger = NonNullable<Workflow["trigger"]>;

export interface WebhookEntry {
  route: string;
  workflow: string;
  /** The secret, or where it is. */
  secret: string;
  scheme?: string;
  header?: string;
  prefix?: string;
}

export interface ServeFile {
  port?: number;
  host?: string;
  webhooks?: WebhookEntry[];
  /** Overrides, by the workflow's name. */
  triggers?: Record<string, Trigger>;
}

export interface EffectiveTrigger {
  schedule: string | null;
  inputs: Fields;
}

const FORMAT = record({}, {
  port: { type: "integer" },
  host: FILLED_TEXT,
  webhooks: listOf(record({ route: TEXT, workflow: TEXT, secret: TEXT }, { scheme: TEXT, header: TEXT, prefix: TEXT })),
  triggers: mapOf(record({}, { schedule: TEXT, inputs: MAPPING })),
});

/** @throws SwampError that names the file and each key at fault. */
export function toServeFile(document: unknown, file: string): ServeFile {
  return conform(FORMAT, isFields(document) ? withoutNulls(document) : document ?? {}, "settings file of serve", file);
}

export function effectiveTrigger(builtIn: Trigger = {}, override: Trigger = {}): EffectiveTrigger {
  return { schedule: override.schedule ?? builtIn.schedule ?? null, inputs: { ...builtIn.inputs, ...override.inputs } };
}

export function triggerOf({ name, trigger }: Workflow, { triggers }: ServeFile): EffectiveTrigger {
  return effectiveTrigger(trigger, own(triggers, name));
}
