import { join } from "pathe";
import { toYaml } from "../../src/domain/files/to_yaml.ts";
import { diskReader } from "../../src/infrastructure/files/disk_reader.ts";
import type { Figure, Subject } from "./measure.ts";

/** The same chain of shells in other tools, for those that are on the `PATH`. They have no limit to keep. */
export function peerFigures(root: string, count: number, baseline: Subject): Figure[] {
  const steps = Array.from({ length: count }, (_, index) => index);
  const recipes = steps.map((index) => `s${index}:${index ? ` s${index - 1}` : ""}\n\t@true\n`);
  Deno.writeTextFileSync(join(root, "justfile"), `all: s${count - 1}\n\t@echo done\n${recipes.join("")}`);
  const tasks = steps.map((index) => ({ name: `s${index}`, shell: "true" }));
  const play = { hosts: "localhost", connection: "local", gather_facts: false, tasks };
  Deno.writeTextFileSync(join(root, "chain.yml"), toYaml([play]));
  const peers = [
    { name: "just", args: [], expect: "done", rounds: 5 },
    { name: "ansible-playbook", args: ["chain.yml"], expect: `ok=${count}`, rounds: 1 },
  ];
  return peers.flatMap(({ name, args, expect, rounds }) => {
    const program = Deno.env.get("PATH")?.split(":").map((folder) => join(folder, name)).find(diskReader.kind);
    const subject = program && { program, args, expect, cwd: root, env: { ANSIBLE_HOME: join(root, "ansible") } };
    return subject ? { name: `peer: ${name} (× a loop)`, limit: Infinity, baseline, subject, rounds, slow: true } : [];
  });
}
