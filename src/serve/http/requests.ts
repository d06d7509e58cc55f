import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";

export function refuse(status: ContentfulStatusCode, message: string): never {
  throw new HTTPException(status, { message });
}

/** The body's bytes, refused as soon as they are known to pass the limit. */
export async function* bytesOf(c: Context, limit: number): AsyncGenerator<Uint8Array> {
  const tooLarge = (): never => refuse(413, `the body is past the limit of ${limit} bytes`);
  if (Number(c.req.header("content-length")) > limit) tooLarge();
  let size = 0;
  try {
    for await (const chunk of c.req.raw.body ?? []) {
      if ((size += chunk.length) > limit) break;
      yield chunk;
    }
  } catch {
    // The client went away. That is no fault of ours to log.
    refuse(400, "the body was cut off");
  }
  if (size > limit) tooLarge();
}
