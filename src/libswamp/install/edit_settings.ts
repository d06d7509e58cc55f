import type { Fields } from "../../domain/common/values.ts";
import { editYaml } from "../../domain/files/edit_yaml.ts";
import { readText } from "../../domain/files/parse.ts";
import type { Site } from "../../domain/installing/installer.ts";
import { Plan } from "../repo/plan.ts";

/** Sets keys of a YAML file at the top of the repository, which keeps its comments and its encoding. */
export async function editSettings(site: Site, name: string, changes: Fields): Promise<void> {
  const file = `${site.root}/${name}`;
  const edited = await editYaml(readText(site.files, file) ?? "", changes, file);
  const plan = new Plan(site, site.root);
  plan.edit(name, () => edited);
  await plan.apply();
}
