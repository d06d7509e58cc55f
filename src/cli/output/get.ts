import { getOutput, type OutputDetails } from "../../libswamp/outputs/get_output.ts";
import { defineBody, type View } from "../kit/command.ts";
import {
  blocks,
  columns,
  facts,
  formatDuration,
  formatTime,
  indent,
  lines,
  nextStep,
  section,
  statusWord,
} from "../view/layout.ts";

export function renderOutput(output: OutputDetails, { style }: View): string {
  const items = output.artifacts.dataArtifacts.map((
    { name, version, tags },
  ) => [style.cyan(name), `v${version}`, style.dim(tags.type ?? "")]);
  return blocks(
    lines(
      `${style.bold(output.modelName ?? output.definitionId)} ${output.methodName} ${statusWord(style, output.status)}`,
      indent(facts(style, {
        id: output.id,
        type: output.type,
        started: formatTime(output.startedAt),
        took: output.durationMs !== undefined && formatDuration(output.durationMs),
        by: output.provenance &&
          [output.provenance.triggeredBy, output.provenance.initiatedBy].filter(Boolean).join(", "),
      })),
    ),
    section(style, "Error", output.error?.message),
    section(style, "Data", columns(items)),
    nextStep(style, "Its log", `swamp model method history logs ${output.id.slice(0, 8)}`),
  );
}

export default defineBody({
  run: ({ workspace, args }) => getOutput(workspace, args[0]),
  render: renderOutput,
});
