// The Model Context Protocol over a channel. It knows nothing of what the tools do.
// The SDK's package finds its code with `.js` and its types without.
// @ts-types="@modelcontextprotocol/sdk/server/index"
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
// @ts-types="@modelcontextprotocol/sdk/shared/stdio"
import { deserializeMessage, serializeMessage } from "@modelcontextprotocol/sdk/shared/stdio.js";
// @ts-types="@modelcontextprotocol/sdk/shared/transport"
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
// @ts-types="@modelcontextprotocol/sdk/types"
import {
  CallToolRequestSchema,
  type CallToolResult,
  ErrorCode,
  ListToolsRequestSchema,
  type Tool,
} from "@modelcontextprotocol/sdk/types.js";
import { messageOf, SwampError } from "../../domain/common/errors.ts";
import { LineSplitter } from "../../domain/common/lines.ts";
import { type Observer, warn } from "../../domain/common/log.ts";
import { onAbort, sleep, within } from "../../domain/common/timers.ts";
import type { Fields } from "../../domain/common/values.ts";
import type { Channel } from "../../domain/processes/channel.ts";

export type { CallToolResult, Tool };

export interface Offer {
  version: string;
  instructions: string;
  tools: Tool[];
  /** A failure is a result. The signal's reason is a clause that says why it fired. */
  call(name: string, given: Fields, signal: AbortSignal): Promise<CallToolResult>;
}

const LONGEST_MESSAGE_MIB = 64;
const HEARTBEAT_MS = 1000;
/** For the calls of a client that has closed stdin and may still be reading. SDK clients send SIGTERM after 2 s. */
const TO_FINISH_MS = 1000;
/** Longer than a cancelled run waits for its method. */
const TO_STOP_MS = 15_000;

/** Resolves when the channel has closed or `stop` has fired, and the calls that were under way have ended. */
export async function serveMcp(channel: Channel, offer: Offer, observer: Observer, stop: AbortSignal): Promise<void> {
  const { version, instructions, tools } = offer;
  const server = new Server({ name: "swamp", version }, { capabilities: { tools: {} }, instructions });
  const report = (error: unknown): void => warn(observer, `MCP: ${messageOf(error)}`);
  const underWay = new Map<AbortController, Promise<unknown>>();
  server.onerror = report;
  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal, sendNotification }) => {
    const controller = new AbortController();
    onAbort(signal, () => controller.abort("the client withdrew its call"));
    const progressToken = params._meta?.progressToken;
    let progress = 0;
    const heartbeat = progressToken === undefined ? undefined : setInterval(() => {
      sendNotification({ method: "notifications/progress", params: { progressToken, progress: ++progress } })
        .catch(report);
    }, HEARTBEAT_MS);
    const result = offer.call(params.name, params.arguments ?? {}, controller.signal);
    underWay.set(controller, result);
    return await result.finally(() => {
      clearInterval(heartbeat);
      underWay.delete(controller);
    });
  });

  // The SDK's own transport is built on Node's streams, which an extension's `process.exit` leaves stalled.
  const transport: Transport = {
    start: () => Promise.resolve(),
    close: () => Promise.resolve(),
    send: (message) => Promise.resolve(channel.write(serializeMessage(message))),
  };
  await server.connect(transport);
  const answered = async (): Promise<void> => {
    // A turn of the event loop takes a request to its handler, and an answer to the channel.
    await sleep(0);
    await Promise.allSettled(underWay.values());
    await sleep(0);
  };
  try {
    const closed = receive(channel, transport).then(() => within(TO_FINISH_MS, answered()));
    await Promise.race([closed, new Promise<void>((resolve) => onAbort(stop, resolve))]);
  } finally {
    transport.onmessage = undefined;
    for (const controller of underWay.keys()) controller.abort("the MCP server is stopping");
    await within(TO_STOP_MS, answered());
  }
}

/** Hands over each message until the channel closes. @throws SwampError for one that is too long. */
async function receive(channel: Channel, transport: Transport): Promise<void> {
  const lines = new LineSplitter((line) => {
    if (!line.trim()) return;
    try {
      transport.onmessage?.(deserializeMessage(line));
    } catch (thrown) {
      const code = thrown instanceof SyntaxError ? ErrorCode.ParseError : ErrorCode.InvalidRequest;
      void transport.send({ jsonrpc: "2.0", error: { code, message: "Each line must be one JSON-RPC message" } });
    }
  });
  let length = 0;
  for await (const chunk of channel.read()) {
    length = chunk.includes(10) ? 0 : length + chunk.length;
    if (length > LONGEST_MESSAGE_MIB * 2 ** 20) {
      throw new SwampError("invalid_usage", `A message on stdin is past the limit of ${LONGEST_MESSAGE_MIB} MiB`);
    }
    lines.push(chunk);
  }
  lines.end();
}
