// One round: the host offers a job with one id to each suitable worker, in that worker's own pg-boss queue, its inbox.
// Whoever posts message 0 under that id has claimed it. The host answers that claim alone with the order.
import type { Job } from "../../domain/drivers/job.ts";
import type { Fulfilment, OnLine, Order, WorkerCard } from "../../domain/drivers/queue.ts";

/** A job's data. `host` is random, and the same for all the offers of one connection. */
export interface Offer {
  host: string;
}

/** All that follows is sealed for the nonce, so nothing from an earlier claim opens. */
export interface Claim {
  inbox: string;
  card: WorkerCard;
  nonce: string;
}

export type Code = Pick<Job, "bundle" | "files">;

/** `code` names a job's bundle and files. `null` turns the claim down. */
export type Grant = Exclude<Order, { job: Job }> | { job: Omit<Job, keyof Code>; code: string } | null;

/** `withdrawn`: nothing was run. `stopped`: the job was cancelled, or taken for dead, so the method was cut short. */
export type End = { result: Fulfilment } | { error: string } | "withdrawn" | "stopped";

/** Messages 1 and up. */
export interface Report {
  lines: Parameters<OnLine>[];
  end?: End;
}

export function grantTopic(id: string): string {
  return `${id}/grant`;
}

/** What a message is sealed for. A claim has no nonce before it. */
export function placeOf(topic: string, index: number, nonce = ""): string {
  return `message ${topic} ${index} ${nonce}`;
}
