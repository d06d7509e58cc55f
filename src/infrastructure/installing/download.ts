import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { concatBytes, formatSize } from "../../domain/common/text.ts";
import { after } from "../../domain/common/timers.ts";
import type { Download } from "../../domain/workspace/installation.ts";

/** A slow line may take as long as it needs, as long as something keeps coming. */
const SILENCE_MS = 30_000;

export const download: Download = async (url, limit, onProgress) => {
  const abort = new AbortController();
  const arm = (): () => void => after(SILENCE_MS, () => abort.abort(`no answer for ${SILENCE_MS / 1000} s`));
  let [disarm, size] = [arm(), 0];
  try {
    // `fetch` would read a `file:` address from our own disk.
    if (!/^https?:/i.test(url)) throw new Error("it is no HTTP address");
    const response = await fetch(url, { signal: abort.signal });
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    const chunks: Uint8Array[] = [];
    for await (const chunk of response.body ?? []) {
      if ((size += chunk.length) > limit) throw new Error(`it is past the limit of ${formatSize(limit)}`);
      chunks.push(chunk);
      onProgress?.(size);
      disarm();
      disarm = arm();
    }
    return concatBytes(chunks);
  } catch (error) {
    const cause = messageOf(error instanceof Error && error.cause || error).split(": ").at(-1);
    throw new SwampError("network_error", `Cannot download ${url}: ${cause}`, {
      hint: "Check the network and SWAMP_RELEASE_URL, then try again.",
    });
  } finally {
    disarm();
    abort.abort();
  }
};
