import type { ReportDefinition } from "@swamp/swamp/testing";
import type { Summary } from "../models/inventory.ts";

export const report = {
  name: "@example/changes",
  description: "What an inventory scan found, and what changed since the one before",
  scope: "model",
  async execute({ dataRepository, modelType, modelId, definition }) {
    const bytes = await dataRepository.getContent(modelType, modelId, "summary");
    // Blank Markdown says that the report does not apply.
    if (!bytes) return { markdown: "", json: {} };
    const { files, changes }: Summary = JSON.parse(new TextDecoder().decode(bytes));
    const items = Object.entries(changes ?? {}).flatMap(([what, paths]) =>
      paths.map((path) => `- ${what} \`${path}\``)
    );
    const body = items.join("\n") || (changes ? "Nothing has changed." : "This is the first scan.");
    return { markdown: `# ${definition.name}: ${files} files\n\n${body}\n`, json: { files, ...changes } };
  },
} satisfies ReportDefinition;
