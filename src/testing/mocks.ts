// Stand-ins for the two ways in which models reach the world. Each replaces a global, so uses must not overlap in time.
import { encodeText } from "../domain/common/text.ts";

type Eventually<T> = T | Promise<T>;

export interface MockedOutput {
  stdout: string | Uint8Array;
  stderr?: string | Uint8Array;
  code: number;
}

export interface CapturedCommand {
  command: string;
  args: string[];
  /** In milliseconds since 1970. */
  timestamp: number;
}

export interface CapturedFetch {
  url: string;
  method: string;
  /** With names in lower case. */
  headers: Record<string, string>;
  body: string | undefined;
  timestamp: number;
}

/**
 * Runs `work` with a `Deno.Command` that starts nothing. Its `output()` gives what the handler does, or the next of
 * the list, and rejects when that has run out.
 */
export async function withMockedCommand<T>(
  answers: MockedOutput[] | ((command: string, args: string[]) => Eventually<MockedOutput>),
  work: () => Eventually<T>,
): Promise<{ result: T; calls: CapturedCommand[] }> {
  const calls: CapturedCommand[] = [];
  const bytes = (content: string | Uint8Array = "") =>
    typeof content === "string" ? encodeText(content) : Uint8Array.from(content);
  class MockedCommand implements Deno.Command {
    constructor(private readonly program: string | URL, private readonly options?: Deno.CommandOptions) {}

    async output(): Promise<Deno.CommandOutput> {
      const [command, args] = [String(this.program), [...this.options?.args ?? []]];
      const turn = calls.push({ command, args, timestamp: Date.now() });
      const { stdout, stderr, code } = Array.isArray(answers)
        ? nth(answers, turn, [command, ...args].join(" "))
        : await answers(command, args);
      return { code, success: code === 0, signal: null, stdout: bytes(stdout), stderr: bytes(stderr) };
    }

    outputSync(): never {
      return this.spawn();
    }

    spawn(): never {
      throw new Error(`withMockedCommand answers only output(), so ${this.program} was not started`);
    }
  }
  return { result: await replacing(Deno, "Command", MockedCommand, work), calls };
}

/** As `withMockedCommand`, for `fetch`. The handler may read the request's body. */
export async function withMockedFetch<T>(
  answers: Response[] | ((request: Request) => Eventually<Response>),
  work: () => Eventually<T>,
): Promise<{ result: T; calls: CapturedFetch[] }> {
  const calls: CapturedFetch[] = [];
  const mocked: typeof fetch = async (input, init) => {
    const request = new Request(input, init);
    request.signal.throwIfAborted();
    const { url, method, headers } = request;
    // The turn is taken before the body is read, so that requests made together keep their order.
    const call: CapturedFetch = {
      url,
      method,
      headers: Object.fromEntries(headers),
      body: undefined,
      timestamp: Date.now(),
    };
    const turn = calls.push(call);
    if (request.body) call.body = await request.clone().text();
    return Array.isArray(answers) ? nth(answers, turn, `${method} ${url}`) : await answers(request);
  };
  return { result: await replacing(globalThis, "fetch", mocked, work), calls };
}

function nth<T>(answers: T[], turn: number, call: string): T {
  if (turn <= answers.length) return answers[turn - 1];
  throw new Error(`Call ${turn} (${call}) has no answer: the list holds ${answers.length}`);
}

async function replacing<T>(host: object, name: string, value: unknown, work: () => Eventually<T>): Promise<T> {
  const original = Object.getOwnPropertyDescriptor(host, name) ?? {};
  Object.defineProperty(host, name, { value, configurable: true, writable: true });
  try {
    return await work();
  } finally {
    Object.defineProperty(host, name, original);
  }
}
