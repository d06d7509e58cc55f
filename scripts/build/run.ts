/** The project's folder. */
export const PROJECT = decodeURIComponent(new URL("../..", import.meta.url).pathname).replace(/\/$/, "");

/** For a browser, because libraries then leave out their node: imports, which are slow to load. */
export const BUNDLE = [
  "bundle",
  ...["--config", `${PROJECT}/deno.json`, "--quiet", "--platform=browser", "--external=node:*"],
];

/** Runs a program to its end and gives its stdout. Rejects, with its stderr, if it fails. */
export async function run(program: string, args: string[], options: Deno.CommandOptions = {}): Promise<string> {
  const { success, code, stdout, stderr } = await new Deno.Command(program, { cwd: PROJECT, ...options, args })
    .output();
  if (success) return new TextDecoder().decode(stdout);
  throw new Error(`${program} ${args.join(" ")} ended with ${code}:\n${new TextDecoder().decode(stderr)}`);
}
