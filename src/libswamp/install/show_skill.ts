import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { itemized } from "../../domain/common/text.ts";
import { readText } from "../../domain/files/parse.ts";
import type { Site } from "../../domain/installing/installer.ts";
import { type InstalledSkill, installedSkills } from "../repo/installed_skills.ts";

/** The skills of pulled extensions and of sources, by extension and then by name. */
export function listSkills(site: Site): { skills: InstalledSkill[] } {
  return { skills: installedSkills(site) };
}

/** @throws SwampError unless exactly one skill has this name, bare or qualified. */
export function showSkill(site: Site, name: string): InstalledSkill & { content: string } {
  const all = installedSkills(site);
  const found = all.filter((skill) => skill.name === name || skill.qualifiedName === name);
  if (found.length === 1) return { ...found[0], content: readText(site.files, `${site.root}/${found[0].path}`) ?? "" };
  if (found.length) {
    const names = found.map(({ qualifiedName }) => qualifiedName);
    throw new SwampError("invalid_usage", itemized(`Several extensions have a skill ${name}`, names), {
      hint: "Name one of those.",
    });
  }
  const known = all.map((skill) => name.includes(":") ? skill.qualifiedName : skill.name);
  throw new SwampError("not_found", `Unknown skill: ${name}`, {
    hint: `${didYouMean(name, known)}See those of the installed extensions with swamp skill list.`,
  });
}
