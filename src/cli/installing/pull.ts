import { count, listed } from "../../domain/common/text.ts";
import { isFields } from "../../domain/common/values.ts";
import type { Channel } from "../../domain/packaging/names.ts";
import { conflictError, type PulledExtension, pullExtension } from "../../libswamp/install/pull_extension.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, facts, indent, lines, mark, nextStep } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { changing } from "./installer.ts";

const MOST_FILES = 8;

export default defineBody<{ pulled?: PulledExtension[] } | object>({
  async run(call, emit) {
    const [extension] = call.args;
    const mayOverwrite = async (conflicts: string[]): Promise<boolean> => {
      if (call.json) await emit({ conflicts });
      if (call.json || !Deno.stdin.isTerminal()) throw conflictError(extension, conflicts);
      return call.confirm(`Write over ${listed(conflicts, 3)}?`);
    };
    const [channel, force] = [call.text("channel") as Channel | undefined, call.has("force") || call.has("yes")];
    const pulled = await changing(
      call,
      (installer) => pullExtension(installer, { extension, channel, force, mayOverwrite }),
    );
    if (!call.json) return pulled && { pulled };
    for (const document of pulled?.flatMap(documentsOf) ?? []) await emit(document);
  },
  render(result, view) {
    const pulled = "pulled" in result && result.pulled || [];
    const model = pulled[0].provides.find(({ kind }) => kind === "model");
    return blocks(
      pulled.map((one, index) => summary(one, index > 0, view)),
      model && nextStep(view.style, "See what it does", `swamp model type describe ${printable(model.name)}`),
    );
  },
});

function documentsOf(pulled: PulledExtension, index: number): object[] {
  const { name, version, description, deprecated, integrity, pruned, skillFiles, files } = pulled;
  const extras = (["repository", "platforms", "binaries", "warnings", "dependencies", "extendsTypes"] as const)
    .map((key) => pulled[key]?.length && { [key]: pulled[key] });
  const message = "Agents will follow these skills. Read them before you let one work here.";
  const documents: unknown[] = [
    index > 0 && { status: "pulling_dependency", name, version },
    deprecated && { status: "deprecated", name, ...deprecated },
    pruned.length > 0 && { status: "orphans_pruned", name, version, paths: pruned },
    { name, version, description },
    { integrity, name, version },
    ...extras,
    skillFiles.length > 0 && { skillWarning: { message, hasScripts: hasScripts(skillFiles), skillFiles } },
    { name, version, extractedFiles: files },
  ];
  return documents.filter(isFields);
}

function hasScripts(skillFiles: string[]): boolean {
  return skillFiles.some((path) => /^.*?\/skills\/[^/]+\/scripts\//.test(path));
}

function summary(pulled: PulledExtension, isDependency: boolean, { style }: View): string {
  const { name, version, deprecated, skillFiles } = pulled;
  const few = (items: string[]): string =>
    lines(
      items.slice(0, MOST_FILES).map(printable),
      items.length > MOST_FILES && `and ${items.length - MOST_FILES} more`,
    );
  const provided = Array.from(Map.groupBy(pulled.provides, ({ kind }) => `${kind}s`))
    .map(([kinds, all]) => [kinds, few(all.map(({ name }) => name))]);
  const notes = [isDependency && "a dependency", count(pulled.files.length, "file"), pulled.integrity];
  return lines(
    `${mark(style, true)} Pulled ${style.bold(name)} ${version} ${style.dim(`(${notes.filter(Boolean).join(", ")})`)}`,
    indent(facts(style, {
      about: printable(pulled.description.trim().split("\n")[0]),
      ...Object.fromEntries(provided),
      extends: few(pulled.extendsTypes.map(({ type, methods }) => `${type} with ${listed(methods)}`)),
      binaries: few(pulled.binaries),
      platforms: printable(pulled.platforms.join(", ")),
      deleted: few(pulled.pruned),
      skills: skillFiles.length > 0 && lines(few(skillFiles), style.yellow("Review these: agents will obey them.")),
      warnings: lines(pulled.warnings.map(({ file, message }) => style.yellow(`${file}: ${message}`))),
      deprecated: deprecated &&
        style.yellow(
          `${deprecated.reason ?? "yes"}${deprecated.supersededBy ? `; use ${deprecated.supersededBy}` : ""}`,
        ),
    })) || undefined,
  );
}
