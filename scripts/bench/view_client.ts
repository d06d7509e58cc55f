// Serves the repository of view_figures.ts, and prints the milliseconds of each page: at first, and after a change.
import { join } from "pathe";
import { PROJECT } from "../build/run.ts";

const ITEM = "/models/s0/data/one";
/** With what each has to show. A query's time is that until its page begins. */
const PAGES = {
  "/": "All 1,000 failed",
  "/runs": "1–50 of 10,000",
  "/runs?status=succeeded&q=chain&page=100": "of 9,000",
  "/runs/r10000": "1–50 of 200",
  "/runs/r10000/log": "a line",
  "/runs/r9999/step?job=main&step=s0": "a line",
  "/models": "1–50 of 201",
  "/models/s0?page=500": "of 50,001",
  [ITEM]: "ends at 50000",
  [`${ITEM}?upto=25000`]: "ends at 25000",
  [`${ITEM}/diff`]: "49999",
  "/query?q=attributes.n==77": "Searching",
};

const server = new Deno.Command(join(PROJECT, "dist/swamp"), { args: ["serve", "--port=0", "--json"], stdout: "piped" })
  .spawn();
try {
  const { url, viewUrl } = JSON.parse(new TextDecoder().decode((await server.stdout.getReader().read()).value));
  const entry = await fetch(viewUrl, { headers: { accept: "text/html" }, redirect: "manual" });
  const headers = { accept: "text/html", cookie: entry.headers.getSetCookie()[0].split(";")[0] };
  const started = performance.now();
  const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
  while ((await (await fetch(`${url}/runs`, { headers })).text()).includes("Still reading")) await pause(200);
  const readingMs = performance.now() - started;
  const pass = async (before: () => void): Promise<Record<string, number>> => {
    const times: Record<string, number> = {};
    await pause(2000);
    for (const [path, expected] of Object.entries(PAGES)) {
      before();
      const start = performance.now();
      let text = "";
      for await (const piece of (await fetch(url + path, { headers })).body!.pipeThrough(new TextDecoderStream())) {
        if ((text += piece).includes("Searching")) break;
      }
      times[path] = Math.round(performance.now() - start);
      if (!text.includes(expected)) throw new Error(`${path} does not show "${expected}":\n${text}`);
    }
    return times;
  };
  const [folder] = Deno.readDirSync(".swamp/workflow-runs");
  const record = `.swamp/workflow-runs/${folder.name}/workflow-run-r9990.yaml`;
  const replaceRecord = (): void => {
    Deno.copyFileSync(record, `${record}.new`);
    Deno.renameSync(`${record}.new`, record);
  };
  console.log(JSON.stringify([await pass(() => {}), await pass(replaceRecord), { readingMs }]));
} finally {
  server.kill();
  await server.status;
}
