import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";
import { within } from "../../domain/common/timers.ts";

export interface Listening {
  port: number;
  url: string;
  /** Refuses new requests, and gives those under way this long. */
  close(graceMs: number): Promise<void>;
}

/** @throws SwampError if the address cannot be listened on. */
export function listen(
  answer: (request: Request) => Response | Promise<Response>,
  hostname: string,
  wanted: number,
): Listening {
  const underWay = new Set<Promise<Response>>();
  let isClosing = false;
  const handle = (request: Request): Response | Promise<Response> => {
    if (isClosing) return Response.json({ error: "the server is stopping", status: "stopping" }, { status: 503 });
    const response = Promise.resolve(answer(request)).finally(() => underWay.delete(response));
    underWay.add(response);
    return response;
  };
  try {
    const server = Deno.serve({ hostname, port: wanted, onListen() {} }, handle);
    const close = async (graceMs: number): Promise<void> => {
      isClosing = true;
      // Deno's shutdown cuts off the bodies that are still coming in.
      await within(graceMs, Promise.allSettled(underWay).then(() => server.shutdown()));
    };
    const { port } = server.addr;
    return { close, port, url: `http://${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}` };
  } catch (error) {
    const isTaken = errnoOf(error) === "EADDRINUSE" || error instanceof Deno.errors.AddrInUse;
    throw new SwampError("io_error", `Cannot listen on ${hostname}, port ${wanted}: ${messageOf(error)}`, {
      hint: isTaken ? "Choose another --port, or 0 for any that is free." : "Check --host and --port.",
    });
  }
}
