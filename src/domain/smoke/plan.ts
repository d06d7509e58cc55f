// The plan of a smoke test, as `--plan` prints it and `--plan-file` takes it. design/smoke.md has the format.
import { type Fields, filterEntries } from "../common/values.ts";
import { type Definition, storedArguments } from "../models/definition.ts";
import { wordsOf } from "./roles.ts";

export interface SmokeStep {
  /** Under which later steps find what it stored. */
  id?: string;
  method: string;
  resource?: string;
  case?: string;
  arguments?: Fields;
  globalArguments?: Fields;
  /** Arguments, global or not, to take out of the definition. */
  omit?: string[];
  /** With `refused`, only the arguments are checked, and the method never starts. */
  expect?: "success" | "failure" | "refused";
  /** Text that the expected error must hold. */
  error?: string;
  /** For a read of something that may not have been made yet. */
  mayBeMissing?: boolean;
  /** Why it is not run. */
  skip?: string;
}

export interface StoredItem {
  specName: string;
  name: string;
  attributes: Fields;
}

/** Something that a smoke test made. */
export interface Made {
  /** The plan's word for it. */
  resource: string;
  /** The type's. */
  noun: string;
  name: string;
  /** The arguments that gave it that name. */
  namedBy: string[];
  id?: string;
  stored: StoredItem[];
}

export interface SmokePlan {
  model?: string;
  type?: string;
  steps: SmokeStep[];
  cleanup: SmokeStep[];
  /** What an earlier run could not remove. */
  leftover?: Made;
}

export const PREFIX = "smoke-test-";

export function smokeName(resource: string, time: number): string {
  return `${PREFIX}${wordsOf(resource).join("-")}-${time}`;
}

/** What a step gives its method, before any schema's defaults. */
export function givenTo(step: SmokeStep, definition: Definition): { args: Fields; globals: Fields } {
  const kept = (values: Fields): Fields => filterEntries(values, (key) => !step.omit?.includes(key));
  return {
    args: kept({ ...storedArguments(definition, step.method), ...step.arguments }),
    globals: kept({ ...definition.globalArguments, ...step.globalArguments }),
  };
}
