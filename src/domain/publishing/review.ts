// Advice that never stops a push: rules that a program can check, and the report of a review that none can make.
import { explain, SwampError } from "../common/errors.ts";
import { sha256 } from "../common/hash.ts";
import { compareText, listed } from "../common/text.ts";
import type { FileReader } from "../files/file_system.ts";
import { readDocument } from "../files/parse.ts";
import { conform, listOf, record, TEXT } from "../schemas/shapes.ts";
import type { Built } from "./metadata.ts";
import { CODE_GROUPS, type CodeGroup, GROUPS, type Shipment, typeScriptOf } from "./shipment.ts";
import { bareImports, linesWith } from "./source_text.ts";

export interface ReviewWarning {
  ruleId: string;
  dimension: string;
  severity: "medium" | "low";
  file: string;
  message: string;
  /** A report to fill in, as JSON text. */
  skeleton?: string;
}

/** Each rule's dimension and severity. */
const RULES = {
  "testing-completeness": ["testing-completeness", "medium"],
  "schema-strictness": ["schema-strictness", "medium"],
  "credentials-sensitive-field": ["credentials-secrets", "medium"],
  "driver-log-forwarding": ["driver-log-forwarding", "low"],
  "bare-specifiers": ["published-surface-hygiene", "medium"],
  "adversarial-review-report": ["adversarial-review", "medium"],
  "adversarial-review-dimension-issue": ["adversarial-review", "medium"],
} as const;

function warning(ruleId: keyof typeof RULES, file: string, message: string): ReviewWarning {
  const [dimension, severity] = RULES[ruleId];
  return { ruleId, dimension, severity, file, message };
}

const OPEN_OBJECT = /\bz\s*\.object\(\s*\{\s*\}\s*\)\s*\.passthrough\(/g;

export function ruleWarnings(files: FileReader, shipment: Shipment, built: Built[]): ReviewWarning[] {
  const ofEntries = built.flatMap(({ path, shown, kind, closure, contents }) => [
    !files.kind(path.replace(/\.ts$/, "_test.ts")) &&
    warning("testing-completeness", shown, "has no _test.ts file beside it"),
    ...(contents?.unmarked ?? []).map((field) =>
      warning("credentials-sensitive-field", shown, `${field} looks secret, but has no .meta({ sensitive: true })`)
    ),
    kind === "driver" && !closure.some((file) => /\bonLog\b/.test(file.source().code)) &&
    warning("driver-log-forwarding", shown, "never calls onLog, so a run shows none of its output"),
  ]);
  const ofSources = typeScriptOf(shipment, CODE_GROUPS).flatMap(({ shown, source }) => {
    const [open, bare] = [linesWith(source(), OPEN_OBJECT), bareImports(source())];
    return [
      open.length > 0 &&
      warning("schema-strictness", shown, `z.object({}).passthrough() names no fields (line ${open.join(", ")})`),
      bare.length > 0 &&
      warning(
        "bare-specifiers",
        shown,
        `imports ${listed(bare)} without npm: or jsr:, which only your project resolves`,
      ),
    ];
  });
  return [...ofEntries, ...ofSources].filter((one) => one !== false);
}

const ALWAYS = "credentials-secrets logging-quality error-handling testing-completeness idempotency-resilience " +
  "api-contracts resource-management published-surface-hygiene";
const BY_KIND: Partial<Record<CodeGroup, string>> = {
  models:
    "schema-strictness lifetime-gc crud-completeness preflight-checks instance-names data-access version-upgrades",
  drivers: "driver-output-kind driver-duration driver-log-forwarding driver-lifecycle driver-error-status",
  vaults: "vault-get-throws vault-put-idempotent vault-list-keys-only vault-getname",
  datastores: "datastore-createlock datastore-withlock-release datastore-verifier datastore-path-deterministic " +
    "datastore-cachepath",
};

export function dimensionsFor(groups: readonly CodeGroup[]): string[] {
  const own = Object.entries(BY_KIND).filter(([group]) => groups.includes(group as CodeGroup)).map(([, ids]) => ids);
  return [ALWAYS, ...own].join(" ").split(" ");
}

const HASHED_TEXTS = ["name", "version", "manifestVersion", "description", "repository"] as const;
const HASHED_LISTS = [
  ...["models", "workflows", "vaults", "drivers", "datastores", "reports", "skills", "include"] as const,
  ...["additionalFiles", "platforms", "labels", "dependencies"] as const,
];

/** Changes with anything that a reviewer should see again. CI jobs compute it too, so its form is fixed. */
export async function reviewHash(reader: FileReader, { manifest, files, project }: Shipment): Promise<string> {
  const digest = async (content: Uint8Array): Promise<string> => `sha256:${await sha256(content)}`;
  const config = project.denoJson && reader.read(project.denoJson);
  const lines = [
    "manifest-v1",
    ...HASHED_TEXTS.map((key) => `${key}=${manifest[key] ?? ""}`),
    ...HASHED_LISTS.map((key) => `${key}=${JSON.stringify(manifest[key])}`),
    ...GROUPS.flatMap((group) => [
      `group=${group}`,
      ...files[group].toSorted((a, b) => compareText(a.shown, b.shown))
        .flatMap(({ shown, read }) => [`file=${shown}`, digest(read())]),
    ]),
    ...config ? ["deno-config", digest(config)] : [],
  ];
  return await sha256((await Promise.all(lines)).join("\n"));
}

interface Report {
  extension: string;
  version: string;
  dimensions: { id: string; verdict: string; note?: unknown }[];
}

const REPORT = record({
  extension: TEXT,
  version: TEXT,
  reviewedAt: TEXT,
  dimensions: listOf(record({ id: TEXT, verdict: TEXT })),
});

export function reportPath(folder: string, name: string, hash: string): string {
  return `${folder}/swamp-extension-review/${name.replace(/[^\w.-]/g, "_")}-${hash}.json`;
}

export function reportWarnings(files: FileReader, { manifest, entries }: Shipment, path: string): ReviewWarning[] {
  if (!entries.length) return [];
  const { name, version } = manifest;
  const ids = dimensionsFor(entries.map(({ group }) => group));
  const lacking = (message: string): ReviewWarning => warning("adversarial-review-report", path, message);
  if (!files.kind(path)) {
    const dimensions = ids.map((id) => ({ id, verdict: "pending", note: "" }));
    const skeleton = JSON.stringify({ extension: name, version, reviewedAt: new Date(), dimensions }, null, 2);
    return [{ ...lacking("is missing: no review is on record for these files as they are now"), skeleton }];
  }
  let report: Report;
  try {
    report = conform<Report>(REPORT, readDocument(files, path), "review report", path);
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    return [lacking(explain(error).replace(`${path}: `, ""))];
  }
  if (report.extension !== name || report.version !== version) {
    return [lacking(`reviews ${report.extension}@${report.version}, not ${name}@${version}`)];
  }
  const judged = report.dimensions.filter(({ verdict }) => ["pass", "na", "issue"].includes(verdict));
  const open = ids.filter((wanted) => !judged.some(({ id }) => id === wanted));
  return [
    ...open.length ? [lacking(`has no verdict (pass, na or issue) for ${listed(open)}`)] : [],
    ...judged.filter(({ verdict }) => verdict === "issue").map(({ id, note }) => ({
      ...warning("adversarial-review-dimension-issue", path, `has an issue under ${id}${note ? `: ${note}` : ""}`),
      dimension: id,
    })),
  ];
}
