import { dirname } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { credentialsFile, type StoredCredentials } from "../../domain/registry/credentials.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

/** @throws SwampError for a user without a home folder. */
export function requireCredentialsFile(host: Host): string {
  const file = credentialsFile(host);
  if (file) return file;
  throw new SwampError("invalid_usage", "There is no home folder to keep credentials in", {
    hint: "Set HOME or SWAMP_HOME, or pass the key in SWAMP_API_KEY.",
  });
}

/** Without credentials, removes the file. */
export async function storeCredentials(host: Host, credentials: StoredCredentials | undefined): Promise<void> {
  const file = requireCredentialsFile(host);
  const writer = host.writerFor(dirname(file));
  if (credentials) writer.write(file, `${JSON.stringify(credentials, null, 2)}\n`, { secret: true });
  else writer.remove(file);
  await writer.flush();
}
