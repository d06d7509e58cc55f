// What the registry is told of a version, and what the author is shown of it.
import { defined, type Fields } from "../common/values.ts";
import type { ContentMetadata } from "../registry/registry.ts";
import { list, mapping, text } from "./contents.ts";
import type { CodeGroup, Entry, Shipment, ShippedWorkflow } from "./shipment.ts";
import type { BuiltEntry } from "./toolchain.ts";

export type Built = Entry & BuiltEntry;

export function contentMetadata({ skills, files }: Shipment, built: Built[]): ContentMetadata {
  const items = (wanted: CodeGroup, key: "item" | "addition" = "item"): Fields[] =>
    built.flatMap(({ group, name, contents }) =>
      group === wanted && contents?.[key] ? { fileName: name, ...contents[key] } : []
    );
  return {
    models: items("models"),
    extensions: items("models", "addition"),
    workflows: files.workflows.flatMap(describeWorkflow),
    vaults: items("vaults"),
    drivers: items("drivers"),
    datastores: items("datastores"),
    reports: items("reports"),
    skills: skills.map(({ name, summary, files }) => ({
      dirName: name,
      ...summary,
      hasScripts: files.some((file) => file.name.startsWith("scripts/")),
      fileCount: files.length,
    })),
  };
}

/** The keys of a mapping, each as text. */
function texts(value: unknown, ...keys: string[]): Record<string, string> {
  return Object.fromEntries(keys.map((key) => [key, text(mapping(value)[key])]));
}

/** None for one without a name. */
function describeWorkflow({ document, name: fileName }: ShippedWorkflow): Fields[] {
  const jobs = list(mapping(document).jobs).map((job) => ({
    ...texts(job, "name", "description"),
    steps: list(mapping(job).steps).map(mapping).map((step) => ({
      ...texts(step, "name", "description"),
      taskType: text(mapping(step.task).type),
      ...texts(step.task, "modelIdOrName", "methodName"),
    })),
  }));
  const head = texts(document, "id", "name", "description");
  return head.name ? [{ fileName, ...head, jobs }] : [];
}

/** `fileName` is relative to the repository. */
export type Listed = Fields & { fileName: string };

export interface PushSummary extends Record<CodeGroup, Listed[]> {
  name: string;
  version: string;
  description?: string;
  repository?: string;
  releaseNotes?: string;
  workflowFiles: string[];
  skills: { name: string; fileCount: number }[];
  additionalFiles: string[];
  platforms: string[];
  labels: string[];
  dependencies: string[];
}

export function summarise({ manifest, files, skills }: Shipment, built: Built[]): PushSummary {
  const { name, version, description, repository, releaseNotes, platforms, labels, dependencies } = manifest;
  const listed = (wanted: CodeGroup, label: string, ...keys: string[]): Listed[] =>
    built.filter(({ group }) => group === wanted).map(({ shown, contents: { item = {} } = {} }) => ({
      [label]: item[label] ?? shown,
      fileName: shown,
      ...defined(Object.fromEntries(keys.map((key) => [key, item[key]]))),
    }));
  const providers = (group: CodeGroup): Listed[] => listed(group, "type", "name", "hasConfigSchema", "configFields");
  return defined({
    name,
    version,
    description: description || undefined,
    repository,
    releaseNotes: releaseNotes || undefined,
    models: listed("models", "type", "globalArguments"),
    workflowFiles: files.workflows.map(({ shown }) => shown),
    vaults: providers("vaults"),
    drivers: providers("drivers"),
    datastores: providers("datastores"),
    reports: listed("reports", "name", "description", "scope", "labels"),
    skills: skills.map(({ name, files }) => ({ name, fileCount: files.length })),
    additionalFiles: files.additional.map(({ shown }) => shown),
    platforms,
    labels,
    dependencies,
  });
}
