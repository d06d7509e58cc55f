// What the host and the programs in this folder agree on.
import { messageOf } from "../../domain/common/errors.ts";
import { encodeText } from "../../domain/common/text.ts";
import { isDenial } from "../../domain/drivers/denials.ts";
import type { Job } from "../../domain/drivers/job.ts";
import type { Summary } from "../../domain/extensions/kinds.ts";

/** `data/index.json` of a job's folder. The content of the nth item is `data/n`. */
export interface DataIndex extends Pick<Job, "driver" | "secrets"> {
  items: { name: string; version: number; shipped: boolean }[];
}

/** One file of a type. */
export interface Part {
  path: string;
  url: string;
  summary: Summary;
  usesCel?: boolean;
}

/** Begins each line of a conversation, which shares stdout with whatever the code and its children print. */
export const MARK = "\x1e";

/** Either side may ask. The answer has the same `id`, and no `op`. A line to log has no `id`. */
export interface Message {
  id?: number;
  op?: string;
  value?: unknown;
  error?: { message: string; stack?: string };
}

export function encodeMessage(message: Message): Uint8Array {
  const json = JSON.stringify(message, (_key, item) => typeof item === "bigint" ? String(item) : item);
  return encodeText(`\n${MARK}${json}\n`);
}

/** What was thrown, with the denied access that caused it, which libraries often wrap in an error of their own. */
export function reasonOf(thrown: unknown): string {
  const message = messageOf(thrown);
  const causes = new Set([thrown]);
  for (const cause of causes) {
    if (isDenial(messageOf(cause))) return cause === thrown ? message : `${message}: ${messageOf(cause)}`;
    if (cause instanceof Error && cause.cause) causes.add(cause.cause);
  }
  return message;
}

/** Takes the stream's own method now, before any extension can replace it. */
export function printerTo(stream: { writeSync(bytes: Uint8Array): number }): (bytes: Uint8Array) => void {
  const write = stream.writeSync.bind(stream);
  return (bytes) => {
    for (let done = 0; done < bytes.length;) done += write(bytes.subarray(done));
  };
}
