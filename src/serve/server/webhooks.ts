import type { Context } from "hono";
import type { Observer } from "../../domain/common/log.ts";
import { concatBytes } from "../../domain/common/text.ts";
import { callOf, signatureProblem, type Webhook, type WebhookCall } from "../../domain/workflows/webhooks.ts";
import { bytesOf, refuse } from "../http/requests.ts";

const LARGEST_BODY = 10 * 2 ** 20;
const MOST_WAITING = 100;
/** Of all bodies that wait, which by their number alone could come to a gigabyte. */
const MOST_BYTES = 256 * 2 ** 20;

/** Takes signed calls, and runs their workflows one at a time, in the order of arrival. */
export class WebhookQueue {
  #last: Promise<void> = Promise.resolve();
  #waiting = 0;
  #bytes = 0;

  /** `fire` never rejects. */
  constructor(
    private readonly observer: Observer,
    private readonly stopping: AbortSignal,
    private readonly fire: (webhook: Webhook, call: WebhookCall) => Promise<void>,
  ) {}

  async receive(webhook: Webhook, c: Context): Promise<Response> {
    const body = concatBytes(await Array.fromAsync(bytesOf(c, LARGEST_BODY)));
    const problem = await signatureProblem(webhook, c.req.raw.headers, body);
    if (problem) this.#refuse(webhook, 401, problem);
    const isFull = this.#waiting >= MOST_WAITING || this.#bytes + body.length > MOST_BYTES;
    if (isFull || this.stopping.aborted) {
      c.header("retry-after", "5");
      this.#refuse(webhook, 503, isFull ? "too many runs are waiting" : "the server is stopping");
    }
    this.#add(webhook, [...c.req.raw.headers], body);
    return c.json({ status: "queued", workflow: webhook.workflow });
  }

  /** Once the server is stopping, what waits is still fired, and so leaves a cancelled run that has its inputs. */
  drained(): Promise<void> {
    return this.#last;
  }

  #add(webhook: Webhook, headers: [string, string][], body: Uint8Array): void {
    this.#waiting++;
    this.#bytes += body.length;
    this.#last = this.#last.then(() => {
      this.#waiting--;
      this.#bytes -= body.length;
      return this.fire(webhook, callOf(webhook, headers, body));
    });
  }

  #refuse({ route }: Webhook, status: 401 | 503, reason: string): never {
    this.observer.log({
      level: "warning",
      category: ["swamp", "serve"],
      text: `Refused a call of ${route}: ${reason}`,
    });
    refuse(status, reason);
  }
}
