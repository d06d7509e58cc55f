// What a runner is given, and what it gives back.
import { SwampError } from "../common/errors.ts";
import { encodeText, itemized, utf8OrUndefined } from "../common/text.ts";
import { type Fields, jsonOrUndefined, stringsIn } from "../common/values.ts";
import type { FileOverrides } from "../models/context.ts";
import { checkValue, formatProblem } from "../schemas/json_schema.ts";
import { listOf, MAPPING, record, TEXT, textWhere } from "../schemas/shapes.ts";
import { vaultReference } from "../vaults/vault_service.ts";
import type { DriverRequest, PendingOutput } from "./driver.ts";

export type JobRequest = Pick<
  DriverRequest,
  "methodName" | "methodArgs" | "globalArgs" | "modelType" | "modelId" | "definitionMeta"
>;

/** The latest version of one of a model's items. A report has no content here. */
export interface Item {
  version: number;
  content?: Uint8Array;
}

/** A model's own data, as far as its method may read it from elsewhere. */
export interface ModelState {
  /** With `bare`, the content is left out: a write needs only the number. */
  item(name: string, bare?: boolean): Promise<Item | undefined>;
  /** Rejects a reference that no item holds. */
  secret(reference: string): Promise<string>;
}

/** One of the files that an extension ships. Its path is relative. */
export interface Asset {
  path: string;
  content: Uint8Array;
  executable: boolean;
}

/** All that one method's run needs, on any machine. It holds secrets. */
export interface Job {
  /** The driver's name, for messages. */
  driver: string;
  request: JobRequest;
  traceHeaders?: Record<string, string>;
  bundle: Uint8Array;
  files: Asset[];
  data: (Item & { name: string })[];
  /** By reference. One that cannot be read fails only the method that asks for it. */
  secrets: Record<string, { value: string } | { error: string }>;
}

interface Written {
  specName: string;
  name: string;
  overrides?: FileOverrides;
}

/** What a runner prints last. A file's content is base64. */
export interface JobResult {
  resources: (Written & { data: Fields })[];
  files: (Written & { content: string })[];
}

const WRITTEN = { specName: TEXT, name: TEXT };
const BASE64 = textWhere(
  (text) => text.length % 4 === 0 && !/[^A-Za-z0-9+/]/.test(text.slice(0, -2) + text.slice(-2).replace(/=+$/, "")),
  "must be base64",
);
const RESULT = record({
  resources: listOf(record({ ...WRITTEN, data: MAPPING }, { overrides: MAPPING })),
  files: listOf(record({ ...WRITTEN, content: BASE64 }, { overrides: MAPPING })),
});

/** @throws SwampError unless the document is a `JobResult`. */
export function outputsOf(document: unknown): PendingOutput[] {
  const problems = checkValue(RESULT, document ?? null).map((problem) => formatProblem(problem).slice(0, 200));
  if (problems.length) {
    throw new SwampError("method_execution_failed", itemized("The runner gave no valid result", problems.slice(0, 5)));
  }
  const { resources, files } = document as JobResult;
  const pending = (type: PendingOutput["type"], { specName, name, overrides }: Written, content: Uint8Array) =>
    ({ kind: "pending", type, specName, name, content, overrides }) as const;
  return [
    ...resources.map((one) => pending("resource", one, encodeText(JSON.stringify(one.data)))),
    ...files.map((one) => pending("file", one, Uint8Array.fromBase64(one.content))),
  ];
}

/** The content's value, if it is JSON. */
export function parsedContent(content: Uint8Array): unknown {
  return jsonOrUndefined(utf8OrUndefined(content) ?? "");
}

/** The strings of a value that stand for secrets. */
export function vaultReferencesIn(value: unknown): string[] {
  return stringsIn(value).map(({ text }) => text).filter(vaultReference);
}

/** Trace headers as environment variables. */
export function traceVariables(headers: Record<string, string> = {}): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name.toUpperCase().replaceAll("-", "_"), value]),
  );
}
