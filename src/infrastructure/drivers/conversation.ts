// The host's end of a talk with `runner/sandboxed.ts`. Extension code can say anything there, so nothing is believed.
import { messageOf } from "../../domain/common/errors.ts";
import { isLogLevel } from "../../domain/common/log.ts";
import { type Fields, isFields, jsonOrUndefined, own } from "../../domain/common/values.ts";
import { explainDenials } from "../../domain/drivers/denials.ts";
import type { Say } from "../../domain/drivers/drivers.ts";
import { encodeMessage, MARK, type Message } from "../runner/protocol.ts";
import { Child, failed, type Limits, type Started } from "./child.ts";

/** What the host does for the child while one call lasts. */
export interface Services {
  say?: Say;
  answers?: Record<string, (...args: unknown[]) => Promise<unknown>>;
}

export class Conversation {
  readonly #child: Child;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #calls = new Map<number, Services & PromiseWithResolvers<unknown>>();
  #count = 0;
  #over?: { reason: unknown };

  /** `say` gets what is printed outside any call that listens. */
  constructor(started: Started, private readonly limits: Limits, private say: Say) {
    this.#input = started.process.stdin.getWriter();
    this.#child = new Child(started, (stream, line) => this.#hear(stream, line));
    this.#child.ended.then((status) => {
      this.#over = { reason: this.#child.failure("The sandbox", status, limits) };
      for (const { reject } of this.#calls.values()) reject(this.#over.reason);
      // Otherwise the pipe stays open until it is collected, and a server starts many children.
      return Promise.allSettled([this.#input.abort()]);
    });
    // An idle child must not keep a program that uses us as a library from ending.
    started.process.unref();
  }

  get isBusy(): boolean {
    return this.#calls.size > 0;
  }

  get isOver(): boolean {
    return Boolean(this.#over ?? this.#child.stopped);
  }

  /** `timeout` takes the place of the one in the limits. */
  async call(op: string, value: unknown, services: Services = {}, timeout = this.limits.timeout): Promise<unknown> {
    if (this.#over) throw this.#over.reason;
    const id = this.#count++;
    const call = { ...services, ...Promise.withResolvers<unknown>() };
    this.#calls.set(id, call);
    // What reaches stderr may come after the answer.
    this.say = services.say ?? this.say;
    const { process } = this.#child.started;
    process.ref();
    const disarm = this.#child.watch({ ...this.limits, timeout });
    try {
      this.#send({ id, op, value });
      return await call.promise;
    } finally {
      disarm();
      this.#calls.delete(id);
      if (!this.isBusy && !this.isOver) process.unref();
    }
  }

  /** An idle process is not waited for: once killed it does nothing more, and the system takes a while to clear it. */
  async close(): Promise<void> {
    const mustWait = this.isBusy || this.isOver;
    this.#child.started.process.ref();
    this.#child.stop(failed("The sandbox was closed"), true);
    if (mustWait) await this.#child.ended;
  }

  #send(message: Message): void {
    // A write fails only if the child no longer reads, and how it ends will say why.
    this.#input.write(encodeMessage(message)).catch((error) => this.say("debug", `The sandbox is deaf: ${error}`));
  }

  #hear(stream: "stdout" | "stderr", line: string): void {
    const message = stream === "stdout" && line.startsWith(MARK) && jsonOrUndefined(line.slice(MARK.length));
    if (!isFields(message)) return void (line && this.say("info", line));
    const { id, op, value, error } = message;
    if (op === "log") {
      return void (isFields(value) && isLogLevel(value.level) && this.say(value.level, messageOf(value.text)));
    }
    // What a method gives after its time is up does not count.
    if (typeof id !== "number" || this.#child.stopped) return;
    if (typeof op === "string") return void this.#answer(id, op, Array.isArray(value) ? value : []);
    if (isFields(error)) this.#calls.get(id)?.reject(thrownIn(error));
    else this.#calls.get(id)?.resolve(value);
  }

  async #answer(id: number, op: string, args: unknown[]): Promise<void> {
    try {
      const answer = [...this.#calls.values()].map(({ answers }) => own(answers, op)).find(Boolean);
      if (!answer) throw new Error(`The sandbox driver does not serve ${op} now`);
      this.#send({ id, value: await answer(...args) });
    } catch (error) {
      this.#send({ id, error: { message: messageOf(error) } });
    }
  }
}

function thrownIn({ message, stack }: Fields): Error {
  const error = new Error(explainDenials(messageOf(message)));
  return Object.assign(error, { stack: typeof stack === "string" ? explainDenials(stack) : undefined });
}
