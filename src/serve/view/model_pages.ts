import { relative } from "pathe";
import { compareText, formatSize, matchesQuery, shellWord } from "../../domain/common/text.ts";
import { REPORT_PREFIX } from "../../domain/reports/storage.ts";
import { requireModel } from "../../libswamp/lookup/find_model.ts";
// deno-fmt-ignore
import {
  address, empty, facts, figure, h, heading, link, type Page, paged, pairs, param, type Part, searchBox, section,
  table, type Visit, when,
} from "./pieces.ts";

export function modelsPage({ workspace, url }: Visit): Page {
  const { found, skipped } = workspace.definitions.scan({ quiet: true });
  const models = found.map(({ definition }) => definition).sort((a, b) => compareText(a.name, b.name))
    .filter(({ name, type, id }) => matchesQuery(param(url, "q") ?? "", [name, type, id]));
  const show = (some: typeof models): Part =>
    table(
      ["Model|fill", "Type", "Tags|minor"],
      some.map(({ name, type, tags }) => [
        h`<a class="name" href="${address(["models", name])}">${name}</a>`,
        h`<code>${type}</code>`,
        pairs(tags),
      ]),
    );
  const none = found.length
    ? empty("No model matches.")
    : empty("There are no models yet.", "swamp model create command/shell NAME");
  return {
    title: "Models",
    body: [
      heading("Models", undefined, searchBox(url, "Name or type")),
      skipped.length > 0 && empty(`Files that do not load as a model: ${skipped.length}.`, "swamp model validate"),
      models.length ? paged(url, models, show) : none,
    ],
  };
}

/** Arguments are left out: only the type's code knows which are sensitive, and a page runs none. */
export function modelPage({ workspace, params, url }: Visit): Page {
  const { definition: model, path } = requireModel(workspace, params.model);
  const [all, query] = [workspace.data.names(model), param(url, "q")];
  const { own = [], reports = [] } = Object.groupBy(
    query ? all.filter((name) => matchesQuery(query, [name])) : all,
    (name) => name.startsWith(REPORT_PREFIX) ? "reports" : "own",
  );
  const show = (names: string[]): Part =>
    table(
      ["Name|fill", "Version|number", "Kind|minor", "Size|minor number", "Written|number"],
      names.flatMap((name) => workspace.data.metadata(model, name) ?? []).map((item) => [
        link(address(["models", model.name, "data", item.name]), item.name),
        figure(item.version),
        item.renamedTo ? "renamed" : item.lifecycle === "deleted" ? "deleted" : item.tags.type,
        formatSize(item.size ?? 0),
        when(item.createdAt),
      ]),
    );
  const none = all.length ? empty("No name matches.") : empty(
    "A model has data once one of its methods has run.",
    `swamp model method run ${shellWord(model.name)} METHOD`,
  );
  return {
    title: model.name,
    body: [
      heading(model.name, link("/models", "Models")),
      facts([
        ["Type", h`<code>${model.type}</code>`],
        ["File", h`<code>${relative(workspace.root, path)}</code>`],
        ["Tags", pairs(model.tags)],
      ]),
      section(
        "Data",
        own.length || reports.length ? paged(url, own.concat(reports), show) : none,
        all.length > 0 && searchBox(url, "Name"),
      ),
    ],
  };
}
