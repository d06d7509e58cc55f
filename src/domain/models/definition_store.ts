import type { SwampError } from "../common/errors.ts";
import type { Fields } from "../common/values.ts";
import type { Templated } from "../expressions/template.ts";
import type { Definition } from "./definition.ts";

export interface StoredDefinition {
  definition: Definition;
  /** Absolute. */
  path: string;
  /** Made by a direct run, and kept out of `models/`. */
  autoCreated: boolean;
}

/** A file that looks like a definition and is not read as one. */
export interface SkippedFile {
  path: string;
  /** The model's name as far as it can be made out: from the file, or else the file's own. */
  name: string;
  /** Likewise, if the file has them. */
  id?: string;
  type?: string;
  error: SwampError;
}

/** An evaluated definition as it is saved. */
export interface EvaluatedCopy extends Templated<Definition> {
  /** The inputs that its remaining expressions read, so that a run from the copy sees the same. */
  inputs?: Fields;
}

/** The repository's definitions. Each call gives them as their files are then. */
export interface DefinitionStore {
  /** By name or, failing that, by id; in `models/` and then among the auto-created. */
  find(nameOrId: string): StoredDefinition | undefined;
  /** Everything, the auto-created last. Unless `quiet`, each skipped file is warned about once. */
  scan(options?: { quiet?: boolean }): { found: StoredDefinition[]; skipped: SkippedFile[] };
  /** @throws SwampError if its file exists. */
  create(definition: Definition, autoCreated: boolean): StoredDefinition;
  /** Sets top-level keys, keeping the rest of the file as it is. */
  update(stored: StoredDefinition, changes: Fields): Promise<StoredDefinition>;
  /** Replaces the file by `text`, which holds `definition`, and moves it to where that belongs. */
  replace(stored: StoredDefinition, definition: Definition, text: string): StoredDefinition;
  /** Removes its evaluated copy too. */
  remove(stored: StoredDefinition): void;
  /** Gives the absolute path. */
  saveEvaluated(evaluated: EvaluatedCopy): string;
  loadEvaluated(definition: Definition): EvaluatedCopy | undefined;
}
