import { join } from "pathe";
import { definition, vaultFile } from "../../integration/support/fixtures.ts";
import { shell, workflow, x } from "../../integration/support/workflows.ts";
import { type Figure, swamp, timeOnce } from "./measure.ts";
import { makeRepository } from "./repositories.ts";

const LINE = "0123456789".repeat(9);
const lines = (end: string): string => `yes ${LINE}${end} | head -c 200000000`;

/** A command that prints 200 MB. What counts is the memory. */
export function floodFigures(scratch: string): Figure[] {
  const root = makeRepository(join(scratch, "flood"), 0);
  const withSecret = lines(x("vault.get(v, K)"));
  const files = {
    ...definition("command/shell", "loud"),
    ...vaultFile("v"),
    ...workflow("lines", [shell("step", withSecret)]),
    ...workflow("line", [shell("step", `${withSecret} | tr -d '\\n'`)]),
  };
  const prepare = (): void => {
    for (const [path, text] of Object.entries(files)) {
      Deno.mkdirSync(join(root, path, ".."), { recursive: true });
      Deno.writeTextFileSync(join(root, path), text);
    }
    timeOnce(swamp(root, "vault put v K=swordfish --force", "Stored"));
  };
  const run = (script: string): string[] => ["model", "method", "run", "loud", "execute", "--input", `run=${script}`];
  return Object.entries({
    "in lines": run(lines("abcdefghi")),
    "as one line": run(`${lines("abcdefghi")} | tr -d '\\n'`),
    "a step, lines with secrets": ["workflow", "run", "lines"],
    "a step, one line with secrets": ["workflow", "run", "line"],
  }).map(([name, line]) => ({
    name: `200 MB printed: ${name}`,
    limit: 600,
    megabytes: 300,
    rounds: 1,
    subject: swamp(root, [...line, "--json"], line[0] === "model" ? '"truncated": true' : '"status": "succeeded"'),
    prepare,
    finish: () => Deno.remove(join(root, ".swamp"), { recursive: true }),
  }));
}
