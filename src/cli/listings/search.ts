import { wrapAnsi } from "fast-wrap-ansi";
import { count } from "../../domain/common/text.ts";
import type { Channel } from "../../domain/packaging/names.ts";
import type { SearchRequest } from "../../domain/registry/registry.ts";
import { type ExtensionSearch, searchExtensions } from "../../libswamp/listings/search_extensions.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, nextStep, table, widthOf } from "../view/layout.ts";
import { cell } from "./cell.ts";
import { registryOf } from "./options.ts";

export default defineBody<ExtensionSearch>({
  run: (call) =>
    searchExtensions(registryOf(call), {
      query: call.args.join(" "),
      collective: call.text("collective"),
      platforms: call.list("platform"),
      labels: call.list("label"),
      contentTypes: call.list("content-type"),
      channels: call.list("channel") as Channel[],
      sort: call.text("sort") as SearchRequest["sort"],
      page: call.integer("page"),
      perPage: call.integer("per-page"),
    }),
  render({ extensions, meta: { total, page, perPage } }, { style, columns }) {
    const pages = Math.ceil(total / perPage);
    if (!extensions.length) return total ? `There is no page ${page}: the last is ${pages}.` : "No extension matches.";
    const rows = extensions.map(({ name, latestVersion, latestRc, latestBeta }) => [
      cell(name),
      cell(latestVersion ?? (latestRc ? `${latestRc} (rc)` : latestBeta && `${latestBeta} (beta)`)),
    ]);
    const taken = [0, 1].reduce((sum, column) => sum + 2 + Math.max(7, ...rows.map((row) => widthOf(row[column]))), 1);
    const brief = (description: unknown): string => {
      const [first, more] = wrapAnsi(cell(description), Math.min(160, Math.max(20, columns - taken)), { hard: true })
        .split("\n");
      return more === undefined ? first : `${first}…`;
    };
    return blocks(
      table(
        style,
        ["NAME", "VERSION", "DESCRIPTION"],
        rows.map(([name, version], index) => [style.bold(name), version, brief(extensions[index].description)]),
      ),
      lines(
        pages > 1 && style.dim(`Page ${page} of ${pages}, ${count(total, "extension")} in all`) +
            (page < pages ? style.dim(`; add --page ${page + 1} for more`) : ""),
        nextStep(style, "More about one", "swamp extension info NAME"),
      ),
    );
  },
});
