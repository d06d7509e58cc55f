import type { autocomplete, text } from "@clack/prompts";
import type { Call } from "./call.ts";

type Prompts = { autocomplete: typeof autocomplete; text: typeof text };

/** Shows one prompt. The library learns of `--no-color` only from the environment, which no child should inherit. */
export async function prompted<T>(call: Call, ask: (prompts: Prompts) => Promise<T>): Promise<T> {
  const isLent = call.has("no-color") && !Deno.env.get("NO_COLOR");
  if (isLent) Deno.env.set("NO_COLOR", "1");
  try {
    const { autocomplete, text } = await import("@clack/prompts");
    return await ask({ autocomplete, text });
  } finally {
    if (isLent) Deno.env.delete("NO_COLOR");
  }
}
