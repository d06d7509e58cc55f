import { placesOf } from "../../domain/repo/tools.ts";

export function skillFolders(tools: string[]): string {
  return [...new Set(placesOf(tools).map(({ ownSkills }) => `~/${ownSkills}`))].join(", ");
}

export function droppedTools(tools: string[]): string | false {
  return tools.length > 0 && `${tools.join(", ")} (no files were deleted)`;
}
