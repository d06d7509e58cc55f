import { errnoOf, messageOf, SwampError } from "../../domain/common/errors.ts";

export interface Listening {
  server: Deno.HttpServer;
  port: number;
  url: string;
}

/** @throws SwampError if the address cannot be listened on. */
export function listen(
  answer: (request: Request) => Response | Promise<Response>,
  hostname: string,
  wanted: number,
): Listening {
  try {
    const server = Deno.serve({ hostname, port: wanted, onListen() {} }, (request) => answer(request));
    const { port } = server.addr;
    return { server, port, url: `http://${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}` };
  } catch (error) {
    const isTaken = errnoOf(error) === "EADDRINUSE" || error instanceof Deno.errors.AddrInUse;
    throw new SwampError("io_error", `Cannot listen on ${hostname}, port ${wanted}: ${messageOf(error)}`, {
      hint: isTaken ? "Choose another --port, or 0 for any that is free." : "Check --host and --port.",
    });
  }
}
