import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { itemized } from "../../domain/common/text.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { SkippedFile, StoredDefinition } from "../../domain/models/definition_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/** @throws SwampError that names the model, and the files that might have held it. */
export function requireModel({ definitions }: Pick<Workspace, "definitions">, nameOrId: string): StoredDefinition {
  const stored = definitions.find(nameOrId);
  if (stored) return stored;
  const { found, skipped } = definitions.scan({ quiet: true });
  const meant = skipped.find(({ name, id }) => name === nameOrId || id === nameOrId)?.error;
  if (meant) {
    const hint = meant.hint ?? "Correct that file.";
    throw new SwampError("model_not_found", `Model not found, as ${nameOrId} does not load: ${meant.message}`, {
      hint,
    });
  }
  const reasons = skipped.map(({ error }) =>
    [error.message.replace(/\n +- /g, " "), error.hint].filter(Boolean).join(". ")
  );
  const message = `Model not found: ${nameOrId}${
    reasons.length ? `. ${itemized("Not read as a definition", reasons)}` : ""
  }`;
  const suggestion = didYouMean(nameOrId, found.map(({ definition }) => definition.name));
  throw new SwampError("model_not_found", message, {
    hint: `${suggestion}List the models with swamp model search, or make one with swamp model create.`,
  });
}

/** The model with exactly this name; an id does not count. */
export function findByName(
  { definitions }: { definitions: Pick<Workspace["definitions"], "find"> },
  name: string,
): StoredDefinition | undefined {
  const stored = definitions.find(name);
  return stored?.definition.name === name ? stored : undefined;
}

/** The same model as it is now, after a wait for its lock in which it may have been edited, renamed or deleted. */
export function reloadModel(workspace: Pick<Workspace, "definitions">, { id, name }: Definition): StoredDefinition {
  const stored = workspace.definitions.find(name);
  return stored?.definition.id === id ? stored : requireModel(workspace, id);
}

/** The models under `models/`, which are those that commands over all models mean. */
export function ordinaryModels({ definitions }: Pick<Workspace, "definitions">): StoredDefinition[] {
  return definitions.scan().found.filter(({ autoCreated }) => !autoCreated);
}

/** Every definition's file but this model's own, which a scan may list under the path of a link to it. */
export function otherModels(
  { definitions }: Pick<Workspace, "definitions">,
  { path, definition: { id, name } }: StoredDefinition,
): { found: StoredDefinition[]; skipped: SkippedFile[] } {
  const { found, skipped } = definitions.scan({ quiet: true });
  const self = found.find((other) => other.path === path) ??
    found.find(({ definition }) => definition.id === id && definition.name === name);
  return { found: found.filter((other) => other !== self), skipped };
}

export function assertNameFree(workspace: Pick<Workspace, "definitions">, name: string): void {
  const other = findByName(workspace, name);
  if (!other) return;
  throw new SwampError("already_exists", `A model named "${name}" already exists: ${other.path}`, {
    hint: "Choose another name, or change that one with swamp model edit.",
  });
}

/** The file that was meant to hold this model, if no sound one does. */
export function findBrokenModel(
  { definitions }: Pick<Workspace, "definitions">,
  name: string,
): SkippedFile | undefined {
  return definitions.find(name)
    ? undefined
    : definitions.scan({ quiet: true }).skipped.find((file) => file.name === name);
}
