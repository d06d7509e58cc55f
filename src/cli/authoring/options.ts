import type { ManifestRequest } from "../../libswamp/publish/site.ts";
import type { Call } from "../kit/call.ts";

export function manifestOf(call: Call): ManifestRequest {
  return { manifest: call.args[0], extensionsDir: call.text("extensions-dir") };
}
