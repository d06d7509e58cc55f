import { isSkipped, type SkipFlags } from "../models/checks.ts";
import type { ReportChoice } from "../models/definition.ts";
import type { ReportInfo } from "./report.ts";

export interface ReportFlags {
  skip?: SkipFlags;
  /** These narrow the candidates; they add none. */
  onlyNames?: string[];
  onlyLabels?: string[];
}

export interface Candidate {
  name: string;
  required: boolean;
}

/** The reports that may run, given the defaults (built in, and the type's) and the definition's or workflow's choice. */
export function candidates(defaults: string[], choice: ReportChoice = {}, method?: string): Candidate[] {
  const requirements = (choice.require ?? []).map((entry) => typeof entry === "string" ? { name: entry } : entry);
  return [...new Set([...defaults, ...requirements.map(({ name }) => name)])].flatMap((name) => {
    const own = requirements.filter((entry) => entry.name === name);
    const required = own.some(({ methods }) => !methods || method === undefined || methods.includes(method));
    return choice.skip?.includes(name) || (own.length && !required) ? [] : [{ name, required }];
  });
}

/** Whether the flags let a report run that is not required. */
export function flagsAllow(report: ReportInfo, { skip, onlyNames = [], onlyLabels = [] }: ReportFlags = {}): boolean {
  if (isSkipped(report, skip)) return false;
  if (onlyNames.length && !onlyNames.includes(report.name)) return false;
  return !onlyLabels.length || report.labels.some((label) => onlyLabels.includes(label));
}
