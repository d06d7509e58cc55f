// One item of data: a version's content, its history, and what changed.
import { formatSize, shellWord } from "../../domain/common/text.ts";
import { readContent } from "../../domain/data/content.ts";
import { type DataMetadata, JSON_CONTENT } from "../../domain/data/metadata.ts";
import { diffData } from "../../libswamp/data/diff_data.ts";
import { requireVersion } from "../../libswamp/data/get_data.ts";
import { versionsUpTo } from "../../libswamp/data/list_versions.ts";
import type { NamedModel } from "../../libswamp/data/owners.ts";
import { requireModel } from "../../libswamp/lookup/find_model.ts";
import { contentFile, contentOf, download, PART_BYTES } from "./contents.ts";
// deno-fmt-ignore
import {
  address, block, brief, clipped, empty, facts, figure, h, heading, type Html, link, numberParam, type Page, PAGE_SIZE,
  paged, pager, type Part, section, table, varied, type Visit, when,
} from "./pieces.ts";
import { plotOf } from "./plot.ts";

/** A comparison holds up the whole server while it lasts. */
const [MOST_DIFF_BYTES, MOST_EDITS, MOST_PATCH_LINES] = [1 << 20, 500, 3000];

interface Item {
  model: NamedModel;
  shown: DataMetadata;
  /** The address of its page, or of one below that. */
  at(query: Record<string, number>, ...below: string[]): string;
}

function itemOf({ workspace, params, url }: Visit, versionParam: string): Item {
  const { definition: model } = requireModel(workspace, params.model);
  const shown = requireVersion(workspace.data, model, params.name, numberParam(url, versionParam));
  return {
    model,
    shown,
    at: (query, ...below) => address(["models", model.name, "data", shown.name, ...below], query),
  };
}

function crumbs({ name }: NamedModel): Part {
  return [link("/models", "Models"), " / ", link(address(["models", name]), name)];
}

export async function itemPage(visit: Visit): Promise<Page> {
  const { workspace, url } = visit;
  const item = itemOf(visit, "version");
  const { model, shown, at } = item;
  const { name, version, ownerDefinition: { workflowRunId, workflowName, stepName } } = shown;
  const latest = workspace.data.metadata(model, name)?.version ?? version;
  const top = Math.min(numberParam(url, "upto") ?? latest, latest);
  const history = versionsUpTo(workspace.data, model, name, top).take(PAGE_SIZE + 1).toArray();
  const listed = history.slice(0, PAGE_SIZE);
  const points = await Promise.all(
    listed.filter(({ contentType, size = 0 }) => contentType === JSON_CONTENT && size <= PART_BYTES).reverse()
      .map(async (one) => ({
        ...one,
        href: at({ version: one.version }),
        content: await readContent(workspace.data, model, one),
      })),
  );
  const rows = listed.map((one, index): Part[] => [
    h`<a href="${varied(url, { version: one.version, at: undefined })}" aria-current="${
      String(one.version === version)
    }">Version ${figure(one.version)}</a>`,
    when(one.createdAt),
    one.renamedTo ? `renamed to ${one.renamedTo}` : one.lifecycle === "deleted" ? "deleted" : formatSize(one.size ?? 0),
    history[index + 1] && link(at({ from: history[index + 1].version, to: one.version }, "diff"), "Changes"),
  ]);
  const older = history.at(PAGE_SIZE)?.version;
  return {
    title: `${name} of ${model.name}`,
    body: [
      heading(name, crumbs(model)),
      facts([
        ["Version", `${figure(version)}${version === latest ? ", the latest" : ` of ${figure(latest)}`}`],
        ["Written", when(shown.createdAt)],
        ["By", workflowRunId && link(address(["runs", workflowRunId]), `${workflowName} / ${stepName}`)],
        ["Type", h`<code>${shown.contentType}</code>`],
        ["Size", formatSize(shown.size ?? 0)],
        ["Lifetime", shown.lifetime],
      ]),
      section("Content", await contentOf(workspace, model, shown, url), link(at({ version }, "raw"), "Download")),
      plotOf(points, url),
      section("Versions", [
        table(["Version|fill", "Written", "Size|minor number", "Compare|number"], rows),
        (older !== undefined || top < latest) && pager(`Up to version ${figure(top)} of ${figure(latest)}`, [
          ["Newer", top < latest && varied(url, { upto: top + PAGE_SIZE })],
          ["Older", older !== undefined && varied(url, { upto: older })],
        ]),
      ], history.length > 1 && compareForm(item, history[1].version, history[0].version)),
    ],
  };
}

export async function itemContent(visit: Visit): Promise<Response> {
  const { model, shown } = itemOf(visit, "version");
  return download(await contentFile(visit.workspace, model, shown), shown.name);
}

function compareForm({ at }: Item, from: number, to: number): Html {
  const field = (name: string, value: number): Html =>
    h`<input type="number" min="1" required name="${name}" value="${value}">`;
  return h`<form class="row" action="${at({}, "diff")}"><label>From ${field("from", from)}</label>
    <label>to ${field("to", to)}</label><button>Compare</button></form>`;
}

export async function diffPage(visit: Visit): Promise<Page> {
  const { workspace, url } = visit;
  const item = itemOf(visit, "to");
  const { model, shown: { name, version: to, size = 0 }, at } = item;
  const from = numberParam(url, "from") ?? versionsUpTo(workspace.data, model, name, to - 1).next().value?.version ??
    to;
  const command = `swamp data diff ${shellWord(model.name)} ${shellWord(name)} --from ${from} --to ${to}`;
  const isLarge = Math.max(size, requireVersion(workspace.data, model, name, from).size ?? 0) > MOST_DIFF_BYTES;
  const diff = !isLarge && await diffData(workspace, { model: model.id, name, from, to, mostEdits: MOST_EDITS });
  const side = (tag: "del" | "ins", value: unknown): Part =>
    value !== undefined && h`<${tag}>${brief(JSON.stringify(value), 1000)}</${tag}>`;
  const body = (): Part => {
    if (!diff) return empty("These versions are too large to compare here.", command);
    if (!diff.changed) return empty("The two versions have the same content.");
    if (diff.changes) {
      return paged(url, diff.changes, (some) =>
        table(
          ["Path", `Version ${from}|half`, `Version ${to}|half`],
          some.map((
            { path, before, after },
          ) => [h`<code>${clipped(path || "/", 80)}</code>`, side("del", before), side("ins", after)]),
        ));
    }
    if (diff.patch === undefined) return empty("The two versions differ, and are not text.");
    const lines = diff.patch.trimEnd().split("\n").slice(2);
    const marked = lines.slice(0, MOST_PATCH_LINES).map((line) => {
      const tag = { "+": "ins", "-": "del", "@": "i" }[line[0]] ?? "span";
      return h`<${tag}>${clipped(line, 1000)}\n</${tag}>`;
    });
    return [
      block(marked, "patch"),
      lines.length > MOST_PATCH_LINES && empty("The rest is too long for this page.", command),
    ];
  };
  return {
    title: `Changes to ${name}`,
    body: [
      heading(
        `Version ${figure(from)} to ${figure(to)}`,
        [crumbs(model), " / ", link(at({ version: to }), name)],
        compareForm(item, from, to),
      ),
      body(),
    ],
  };
}
