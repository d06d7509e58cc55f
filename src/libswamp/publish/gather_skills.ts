import { basename, relative, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { oneLine } from "../../domain/common/text.ts";
import { decodeText } from "../../domain/files/decode.ts";
import { walkFiles } from "../../domain/files/paths.ts";
import type { ShippedFile, ShippedSkill } from "../../domain/publishing/shipment.ts";
import { enrolledTools, placesOf } from "../../domain/repo/tools.ts";
import { frontMatterOf, SKILL_FILE, summariseSkill } from "../../domain/skills/skill.ts";
import { notThere, type Site } from "./site.ts";

const LONGEST_DESCRIPTION = 499;

/** What is wrong inside a skill is noted, for a later gate. @throws SwampError if one is not found. */
export function gatherSkills(site: Site): ShippedSkill[] {
  return site.manifest.skills.map((entry) => entry.endsWith(".md") ? fromFile(site, entry) : fromFolder(site, entry));
}

function fromFile(site: Site, entry: string): ShippedSkill {
  const path = resolve(site.folder, entry);
  const file = site.fileAt(path);
  if (!file) throw notThere(site, "skills", entry, [path]);
  const files = [{ ...file, name: SKILL_FILE }];
  const { summary, problems } = readSummary(files);
  if (file.isLink) problems.push("is a symlink");
  if (summary.name && !/^[A-Za-z0-9-]+$/.test(summary.name)) {
    problems.push(`name must be made of letters, digits and hyphens, got ${JSON.stringify(summary.name)}`);
  }
  if (summary.description.length > LONGEST_DESCRIPTION) {
    problems.push(`description takes at most ${LONGEST_DESCRIPTION} characters, has ${summary.description.length}`);
  }
  return { entry, name: summary.name || entry, summary, files, problems };
}

function fromFolder(site: Site, entry: string): ShippedSkill {
  const { workspace: { config, root, home, files: reader }, manifest } = site;
  const enrolled = placesOf(enrolledTools(config));
  const tools = enrolled.length ? enrolled : placesOf(["claude"]);
  const tops = [manifest.paths?.base === "manifest" && site.folder, root, home];
  const places = new Set(
    tops.flatMap((top) => top ? tools.map((tool) => resolve(top, tool.extensionSkills, entry)) : []),
  );
  const folder = [...places].find((place) => reader.kind(place) === "folder");
  if (!folder) {
    throw new SwampError("not_found", `skills lists ${entry}, but there is no folder ${[...places].join(" or ")}`, {
      place: { file: site.path },
      hint: `Make one with a ${SKILL_FILE} in it, or list a Markdown file by its path.`,
    });
  }
  const files = walkFiles(reader, folder).flatMap((path) => {
    const file = site.fileAt(path);
    return file && !file.isLink ? { ...file, name: relative(folder, path) } : [];
  });
  return { entry, name: basename(folder), files, ...readSummary(files) };
}

function readSummary(files: ShippedFile[]): Pick<ShippedSkill, "summary" | "problems"> {
  const faulty = (problem: string): Pick<ShippedSkill, "summary" | "problems"> => ({
    summary: { name: "", description: "" },
    problems: [problem],
  });
  const file = files.find(({ name }) => name === SKILL_FILE);
  if (!file) return faulty(`has no ${SKILL_FILE}`);
  try {
    const markdown = decodeText(file.read(), file.shown);
    if (frontMatterOf(markdown)) return { summary: summariseSkill(markdown, file.shown), problems: [] };
    return faulty(`${file.shown} does not start with front matter between --- lines`);
  } catch (error) {
    if (!(error instanceof SwampError)) throw error;
    return faulty(oneLine(error.message));
  }
}
