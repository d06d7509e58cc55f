import { wrapAnsi } from "fast-wrap-ansi";
import { type Fields, valueAt } from "../../domain/common/values.ts";
import { METADATA_LISTS } from "../../domain/registry/registry.ts";
import { describeExtension, type ExtensionInfo } from "../../libswamp/listings/describe_extension.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, facts, formatTime, indent, lines, nextStep, section } from "../view/layout.ts";
import { cell } from "./cell.ts";
import { registryOf } from "./options.ts";

export default defineBody<ExtensionInfo>({
  run: (call) => describeExtension(registryOf(call), call.args[0]),
  render(info, { style, columns }, call) {
    const text = (...path: string[]): string => cell(valueAt(info, path));
    const prose = (words: string, margin: number): string => wrapAnsi(words, columns - margin);
    const item = ({ type, extendsType, name, description, methods }: Fields): string => {
      const about = Array.isArray(methods) ? methods.map((method) => valueAt(method, ["name"])) : description;
      return lines(cell(type ?? extendsType ?? name), !!cell(about) && style.dim(indent(prose(cell(about), 4))));
    };
    const successor = text("supersededBy") && `; use ${text("supersededBy")}`;
    const early = info.latestRc ? "rc" : info.latestBeta && "beta";
    const pull = `swamp extension pull ${call.args[0]}`;
    return blocks(
      lines(style.bold(text("name")), !!info.description && indent(prose(String(info.description).trim(), 2))),
      !!info.yankedAt && style.red(`Yanked: ${text("yankReason")}`),
      !!info.deprecatedAt && style.yellow(`Deprecated: ${text("deprecationReason")}${successor}`),
      facts(style, {
        Stable: text("latestVersion") || "none",
        Rc: text("latestRc"),
        Beta: text("latestBeta"),
        Author: text("author", "username"),
        Repository: text("repository") + (info.repositoryVerified ? " (verified)" : ""),
        Homepage: text("homepageUrl"),
        Licence: text("license"),
        Labels: text("labels"),
        Platforms: text("platforms"),
        Needs: text("dependencies"),
        Score: text("score", "percentage") && `${text("score", "percentage")}% (${text("score", "grade")})`,
        Pulls: text("pullCount"),
        Updated: formatTime(text("updatedAt")),
      }),
      METADATA_LISTS.map((list) =>
        section(style, list[0].toUpperCase() + list.slice(1), info.contentMetadata?.[list].map(item).join("\n"))
      ),
      !!(info.latestVersion || early) &&
        nextStep(style, "Install it with", info.latestVersion ? pull : `${pull} --channel ${early}`),
    );
  },
});
