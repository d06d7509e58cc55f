import { SwampError } from "../../domain/common/errors.ts";
import type { Channel } from "../../domain/packaging/names.ts";
import { Refusal } from "../../domain/publishing/gates.ts";
import { type Pushed, pushExtension, type PushPreview } from "../../libswamp/publish/push_extension.ts";
import { openPublishing } from "../../wiring/publishing.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, formatSize, mark, nextStep } from "../view/layout.ts";
import { manifestOf } from "./options.ts";
import { renderSummary, renderWarnings } from "./push_view.ts";

export default defineBody<Pushed | PushPreview>({
  async run(call, emit) {
    const ports = openPublishing(call.workspace);
    const dryRun = call.has("dry-run");
    // Under --json nothing is rendered, so a stage may have any shape.
    const emitJson = emit as (document: unknown) => Promise<void>;
    const mayAsk = !dryRun && !call.isConfirmed && Deno.stdin.isTerminal();
    const push = (): Promise<Pushed | undefined> =>
      pushExtension(ports, {
        ...manifestOf(call),
        dryRun,
        releaseNotes: call.text("release-notes"),
        channel: call.text("channel") as Channel | undefined,
        versionSuffix: call.has("version-suffix") ? "epoch" : undefined,
        skipUpgradeCheck: call.has("skip-upgrade-check"),
        mayBump: mayAsk
          ? (taken, next) => call.confirm(`${taken} is published already. Push as ${next}, this once?`)
          : undefined,
        async onReady(preview) {
          const { summary, warnings } = preview;
          const stages = Object.entries(warnings).flatMap(([key, list]) => list.length ? { [key]: list } : []);
          for (const stage of call.json ? [summary, ...stages] : []) await emitJson(stage);
          if (!call.json) await emit(preview);
          return dryRun || call.confirm(`Publish ${summary.name}@${summary.version} to ${ports.registry.url}?`);
        },
      });
    try {
      // A prompt blocks, so it would not notice a signal that is being watched for.
      return await (mayAsk ? push() : call.interruptible(push));
    } catch (error) {
      if (!(error instanceof Refusal && call.json)) throw error;
      await emitJson(error.details);
      throw new SwampError(error.code, error.message, { hint: error.hint });
    }
  },
  render(result, view) {
    const { style } = view;
    if ("summary" in result) {
      return `${blocks(renderSummary(result.summary, view), renderWarnings(result.warnings, view))}\n\n`;
    }
    const [what, size] = [style.bold(`${result.name}@${result.version}`), formatSize(result.archiveSize)];
    if ("status" in result) return `${mark(style, true)} ${what} packs to ${size}. Nothing was uploaded.`;
    const channel = result.channel === "stable" ? "" : ` --channel ${result.channel}`;
    return blocks(
      `${mark(style, true)} Published ${what} (${size}, ${result.channel}, ${result.visibility})`,
      nextStep(style, "Install it with", `swamp extension pull ${result.name}${channel}`),
    );
  },
});
