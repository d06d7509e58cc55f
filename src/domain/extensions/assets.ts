import { dirname, isAbsolute, join } from "pathe";
import { SwampError } from "../common/errors.ts";
import type { FileReader } from "../files/file_system.ts";
import { ancestors } from "../files/paths.ts";
import type { CodeOrigin } from "../models/model_type.ts";

/** The folder of the nearest manifest at or above the code's file. */
export function manifestFolder(files: FileReader, { path, root }: CodeOrigin): string | undefined {
  return ancestors(dirname(path), root).find((folder) => files.kind(join(folder, "manifest.yaml")) === "file");
}

/**
 * The absolute path of a file that an extension ships.
 * @throws SwampError if the code has no manifest, or the path leaves the extension or is missing.
 */
export function extensionFile(files: FileReader, origin: CodeOrigin | undefined, path: string): string {
  if (typeof path !== "string" || !path || isAbsolute(path) || path.split(/[/\\]/).includes("..")) {
    throw new SwampError("validation_failed", `extensionFile takes a relative path without "..", got "${path}"`);
  }
  const home = origin && manifestFolder(files, origin);
  if (!origin || !home) {
    throw new SwampError(
      "not_found",
      `extensionFile("${path}") needs a manifest.yaml at or above the extension's file`,
      {
        hint: "Add one, and list the file under additionalFiles.",
      },
    );
  }
  const found = join(home, origin.pulled ? "files" : "", path);
  if (files.kind(found)) return found;
  throw new SwampError("not_found", `The extension has no file "${path}": ${found} is missing`, {
    hint: origin.pulled
      ? "Restore it with swamp extension install."
      : "Check the path and the manifest's additionalFiles.",
  });
}
