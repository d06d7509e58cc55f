import type { AnnotationData } from "../../domain/vaults/annotation.ts";
import { annotateSecret } from "../../libswamp/vaults/annotate_secret.ts";
import { defineBody } from "../kit/command.ts";
import { facts, formatTime, indent, lines, mark } from "../view/layout.ts";
import type { Style } from "../view/style.ts";
import { labelsOf } from "./options.ts";

export function renderAnnotation(style: Style, { url, notes, labels = {}, updatedAt }: AnnotationData): string {
  const pairs = Object.entries(labels).map(([key, value]) => `${key}=${value}`);
  return facts(style, { url, notes, labels: pairs.join(", "), updated: updatedAt && formatTime(updatedAt) });
}

export default defineBody({
  run: (call) =>
    annotateSecret(call.workspace, {
      vault: call.args[0],
      key: call.args[1],
      url: call.text("url"),
      notes: call.text("notes"),
      labels: labelsOf(call),
      removeLabels: call.list("remove-label"),
      clear: call.has("clear"),
    }),
  render: ({ vaultName, secretKey, annotation }, { style }) =>
    lines(
      `${mark(style, true)} ${annotation ? "Annotated" : "Cleared the annotation of"} ${style.bold(secretKey)} ` +
        `in the vault ${vaultName}`,
      annotation ? indent(renderAnnotation(style, annotation)) : undefined,
    ),
});
