// Arguments: swamp's path, a number of calls. Prints the median milliseconds of a `data_get` on a warm server.
// @ts-types="@modelcontextprotocol/sdk/client/index"
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
// @ts-types="@modelcontextprotocol/sdk/client/stdio"
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { median } from "./measure.ts";

const [command, calls] = Deno.args;
const client = new Client({ name: "bench", version: "1" });
await client.connect(new StdioClientTransport({ command, args: ["mcp"], env: Deno.env.toObject() }));
const times: number[] = [];
while (times.length < Number(calls)) {
  const start = performance.now();
  const { isError, content } = await client.callTool({ name: "data_get", arguments: { model: "sh", name: "result" } });
  times.push(performance.now() - start);
  if (isError) throw new Error(JSON.stringify(content));
}
await client.close();
console.log(median(times));
