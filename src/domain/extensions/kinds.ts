import type { Fields } from "../common/values.ts";
import type { ModelCode, TypePart } from "../models/in_process_type.ts";
import { normalizeType } from "../models/type_name.ts";
import type { Report, ReportInfo } from "../reports/report.ts";
import { additionProblems, modelProblems, problemsWith, providerSchema, REPORT, SKILL } from "./export_schemas.ts";

export type ProviderKind = "vault" | "driver" | "datastore";
export type KindName = "model" | ProviderKind | "report" | "skill";

/** What the index keeps of a valid export: enough to list it and to choose its file without importing it. */
export interface Summary {
  /** The export that it came from. */
  export: string;
  /** What it is looked up by: a normalised type, or a name. */
  key: string;
  /** The type as written, or a display name. */
  title?: string;
  description?: string;
  reports?: ReportInfo[];
  /** Those that it adds to another file's type. */
  methods?: string[];
}

interface ExportRule {
  problems(value: unknown): string[];
  /** Only called with a value that has no problems. */
  summarize(value: never): Omit<Summary, "export">;
}

export interface Kind {
  name: KindName;
  /** Its folder under `extensions/` and in a pulled extension; with `Dir` after it, its key in `.swamp.yaml`. */
  folder: string;
  /** Its cache under `.swamp/`. */
  cache: string;
  /** `code` is bundled and imported. A `document` is Markdown whose front matter stands for its one export. */
  form: "code" | "document";
  /** In order of precedence. */
  exports: Record<string, ExportRule>;
}

export function reportInfo({ name, description, scope, labels = [] }: ReportInfo): ReportInfo {
  return { name, description, scope, labels };
}

/** The reports that a model defines in place, rather than by name. */
export function inlineReports(model: ModelCode): Report[] {
  return (model.reports ?? []).filter((report): report is Report => typeof report !== "string");
}

/** What a valid `export const extension` adds to its type. */
export function additionOf(extension: unknown): TypePart {
  const { methods, checks = [], resources } = extension as { methods: Fields[]; checks?: Fields[] } & Fields;
  return { methods: Object.assign({}, ...methods), checks: Object.assign({}, ...checks), resources } as TypePart;
}

function provider(name: ProviderKind, factory: string): Kind {
  const rule: ExportRule = {
    problems: (value) => problemsWith(providerSchema(factory), value),
    summarize: (value: Record<string, string>) => ({
      key: value.type,
      title: value.name,
      description: value.description,
    }),
  };
  return { name, folder: `${name}s`, cache: `${name}-bundles`, form: "code", exports: { [name]: rule } };
}

export const KINDS: Record<KindName, Kind> = {
  model: {
    name: "model",
    folder: "models",
    cache: "bundles",
    form: "code",
    exports: {
      model: {
        problems: modelProblems,
        summarize(model: ModelCode) {
          const reports = inlineReports(model).map(reportInfo);
          return { key: normalizeType(model.type), title: model.type, reports: reports.length ? reports : undefined };
        },
      },
      extension: {
        problems: additionProblems,
        summarize: ({ type, methods }: { type: string; methods: Fields[] }) => ({
          key: normalizeType(type),
          methods: methods.flatMap(Object.keys),
        }),
      },
    },
  },
  vault: provider("vault", "createProvider"),
  driver: provider("driver", "createDriver"),
  datastore: provider("datastore", "createProvider"),
  report: {
    name: "report",
    folder: "reports",
    cache: "report-bundles",
    form: "code",
    exports: {
      report: {
        problems: (value) => problemsWith(REPORT, value),
        summarize: (report: Report) => ({ key: report.name, reports: [reportInfo(report)] }),
      },
    },
  },
  skill: {
    name: "skill",
    folder: "skills",
    cache: "skill-index",
    form: "document",
    exports: {
      skill: {
        problems: (value) => problemsWith(SKILL, value),
        summarize: (skill: Record<string, string>) => ({ key: skill.name, description: skill.description }),
      },
    },
  },
};

/** Whether a file's text looks like that of an entry file. Others are helpers, and are never run by themselves. */
export function looksLikeEntry(kind: Kind, text: string): boolean {
  if (kind.form === "document") return true;
  return declaresExport(text, Object.keys(kind.exports));
}

export function declaresExport(text: string, names: string[]): boolean {
  return new RegExp(String.raw`export\s+const\s+(${names.join("|")})\s*[=:]`).test(text);
}

/** `undefined` stands for a module with none of the kind's exports, such as a helper that quotes one in a comment. */
export type Verdict = { summary?: Summary } | { problems: string[] };

/** Judges an evaluated module. */
export function judge(kind: Kind, module: Fields): Verdict {
  const found = Object.entries(kind.exports).find(([name]) => name in module);
  if (!found) return {};
  const [name, rule] = found;
  const problems = rule.problems(module[name]);
  if (problems.length) {
    return { problems: problems.map((problem) => `${name}${/^\S+: /.test(problem) ? "." : ": "}${problem}`) };
  }
  return { summary: { export: name, ...rule.summarize(module[name] as never) } };
}

/**
 * The export that was indexed. The module is judged again, because it may be damaged, or come out differently in
 * another environment. @throws if it no longer is what the summary says.
 */
export function validExport(kind: Kind, module: Fields, summary: Summary | undefined): unknown {
  const verdict = judge(kind, module);
  if ("problems" in verdict) throw new Error(verdict.problems.join("; "));
  if (!summary || verdict.summary?.key !== summary.key) throw new Error(`it no longer defines ${summary?.key}`);
  return module[summary.export];
}
