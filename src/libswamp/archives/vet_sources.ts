import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { itemized } from "../../domain/common/text.ts";
import type { FileReader } from "../../domain/files/file_system.ts";
import type { Unpacked } from "../../domain/packaging/archives.ts";
import { checkSafety, type SafetyFinding } from "../../domain/packaging/safety.ts";

const SOURCE = /^(models|vaults|drivers|datastores|reports)\/.*\.ts$/;

/**
 * The safety check of a pull and of a registry, on an archive's sources. Gives the warnings.
 * @throws SwampError that names each file at fault.
 */
export function vetSources(reader: FileReader, { folder, files, manifest }: Unpacked): SafetyFinding[] {
  const sources = files.filter(({ path }) => SOURCE.test(path))
    .map(({ path, size }) => ({ path, size, read: () => reader.read(join(folder, path)) ?? new Uint8Array() }));
  const { errors, warnings } = checkSafety(sources);
  if (!errors.length) return warnings;
  const findings = errors.map(({ file, message }) => `${file}: ${message}`);
  throw new SwampError("validation_failed", itemized(`${manifest.name} fails the safety check`, findings), {
    hint: "Nothing was installed. Tell the extension's author.",
  });
}
