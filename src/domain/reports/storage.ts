// A report's result as data: one entry for its Markdown, and one for its JSON.
import { encodeText } from "../common/text.ts";
import { defined } from "../common/values.ts";
import { readContent, readTextContent } from "../data/content.ts";
import type { DataStore } from "../data/data_store.ts";
import { type DataMetadata, JSON_CONTENT, type ModelRef, type Tags } from "../data/metadata.ts";
import type { ReportContent, ReportScope } from "./report.ts";

/** The type under which the reports on a workflow lie, with the workflow's id as the model's. */
export const WORKFLOW_TYPE = "workflow";
export const REPORT_PREFIX = "report-";
const JSON_SUFFIX = "-json";
const MARKDOWN = "text/markdown";

/** The entry that holds the Markdown. A required report that does not exist may have any name, so it is made safe too. */
export function reportDataName(name: string, variant?: string): string {
  const flat = `${name.replace("@", "").replaceAll("/", "-")}${variant ? `-${variant}` : ""}`;
  return REPORT_PREFIX + flat.replace(/\.\.|[/\\\0]/g, "--");
}

/** Goes by the content type, since a report's own name may end in `-json`. */
export function isReportMarkdown({ contentType, tags, lifecycle, renamedTo }: DataMetadata): boolean {
  return tags.type === "report" && "reportName" in tags && contentType === MARKDOWN && lifecycle !== "deleted" &&
    !renamedTo;
}

/** Stores nothing if the Markdown is blank, which is how a report says that it does not apply. */
export async function storeReport(
  store: DataStore,
  owner: ModelRef,
  { name, scope, variant }: { name: string; scope: ReportScope; variant?: string },
  { markdown, json }: ReportContent,
): Promise<DataMetadata[]> {
  if (!markdown.trim()) return [];
  const write = (suffix: string, contentType: string, text: string): Promise<DataMetadata> =>
    store.write(owner, {
      id: crypto.randomUUID(),
      name: reportDataName(name, variant) + suffix,
      contentType,
      lifetime: "30d",
      garbageCollection: 5,
      streaming: false,
      tags: defined({ type: "report", reportName: name, reportScope: scope, varySuffix: variant }) as Tags,
      ownerDefinition: { ownerType: "model-method", ownerRef: owner.id },
    }, encodeText(text));
  return [await write("", MARKDOWN, markdown), await write(JSON_SUFFIX, JSON_CONTENT, JSON.stringify(json, null, 2))];
}

/** The result that this version of the Markdown belongs to. Its JSON is `{}` if that entry is gone. */
export async function readReport(store: DataStore, owner: ModelRef, markdown: DataMetadata): Promise<ReportContent> {
  const json = jsonOf(store, owner, markdown);
  return {
    markdown: await readTextContent(store, owner, markdown) ?? "",
    json: (json && await readContent(store, owner, json)) ?? {},
  };
}

/** The two entries count in step, unless a run was killed between them or one was deleted. Then their times decide. */
function jsonOf(store: DataStore, owner: ModelRef, markdown: DataMetadata): DataMetadata | undefined {
  const name = markdown.name + JSON_SUFFIX;
  if (store.metadata(owner, name)?.version === store.metadata(owner, markdown.name)?.version) {
    return store.metadata(owner, name, markdown.version);
  }
  const history = (entry: string): DataMetadata[] =>
    store.versions(owner, entry).flatMap((version) => store.metadata(owner, entry, version) ?? []);
  const next = history(markdown.name).find(({ version }) => version > markdown.version);
  return history(name).find(({ createdAt }) =>
    createdAt >= markdown.createdAt && (!next || createdAt < next.createdAt)
  );
}
