import { SwampError } from "../../domain/common/errors.ts";
import { within } from "../../domain/common/timers.ts";
import { newSecret } from "../../domain/registry/hosted.ts";

/** No letters that are read as one another. There are 32, so a byte picks each equally often. */
const CODE_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789";

/**
 * Listens on the loopback for the browser that a registry sends back. `invite` is given the page to open, and the code
 * that it should show.
 * @throws SwampError if no session comes in time.
 */
export async function awaitSession(
  registry: string,
  invite: (page: string, code: string) => void,
  patienceMs = 120_000,
): Promise<string> {
  const state = newSecret();
  const letters = Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => CODE_LETTERS[byte % 32]).join("");
  const code = `${letters.slice(0, 4)}-${letters.slice(4)}`;
  const session = Promise.withResolvers<string>();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname !== "/callback") return new Response("Not found\n", { status: 404 });
    const token = searchParams.get("token");
    if (!token || searchParams.get("state") !== state) {
      return new Response("This is not the login that swamp is waiting for.\n", { status: 400 });
    }
    session.resolve(token);
    return Response.redirect(`${registry}/cli/success`, 302);
  });
  try {
    const callback = `http://localhost:${server.addr.port}/callback`;
    invite(`${registry}/login?${new URLSearchParams({ cli_callback: callback, state, device_code: code })}`, code);
    const token = await within(patienceMs, session.promise);
    if (token) return token;
    throw new SwampError("not_authenticated", `No login came from the browser within ${patienceMs / 1000} s`, {
      hint: "Run swamp auth login again, or add --no-browser to type a password here.",
    });
  } finally {
    // A browser may hold a spare connection open.
    await within(1000, server.shutdown());
  }
}
