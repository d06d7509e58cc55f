// What programs may rely on, a line for each fact. Run as a task, it adds what is new to integration/promises/.
import { FINISHED_RUN, thaw } from "../integration/support/frozen.ts";
import { PROJECT, type Sandbox } from "../integration/support/sandbox.ts";
import { allCommands, wordsOf } from "../src/cli/kit/command.ts";
import { ROOT } from "../src/cli/table/root.ts";
import { isFields } from "../src/domain/common/values.ts";
import { run } from "./build/run.ts";

interface Described {
  name: string;
  arguments: { name: string }[];
  options: { flags: string; collect: boolean }[];
  subcommands?: Described[];
}

/** Run in this order in the frozen repository. None depends on the date. */
// deno-fmt-ignore
const COMMANDS = [
  "help", "version", "model search", "model get counter", "model type search", "model type describe @test/counter",
  "model validate counter", "model evaluate counter", "model method describe counter add", "model output search",
  "model output get shell", "data list counter", "data get counter main", "data versions counter main", "data search",
  "data query version==1", "data diff counter main", "data verify", "vault search", "vault get main",
  "vault list-keys main", "vault inspect main TOKEN", "vault read-secret main TOKEN --yes", "workflow search",
  "workflow get release", "workflow validate release", "workflow history search", `workflow history get ${FINISHED_RUN}`,
  "workflow approvals", "workflow trigger get release", "extension list", "datastore status",
  "model create command/shell new", "model method run new execute --input run=pwd", "report search",
  "report get @swamp/method-summary --model new", "model delete new --force", "data rename counter memo jotting",
  "vault create local_encryption new", "vault put new KEY value", "workflow create new", "workflow approve release gate",
  "workflow resume release", "workflow run release --input tag=v3", "repo upgrade",
];

function commandFacts({ name, arguments: given, options, subcommands = [] }: Described, above = ""): string[] {
  const words = above + name;
  return [
    words,
    ...given.map((argument, index) => `${words}: argument ${index + 1} is ${argument.name}`),
    ...options.flatMap(({ flags, collect }) =>
      (flags.match(/(?<![\w-])--?[\w-]+/g) ?? []).flatMap((flag) => [flag, ...collect ? [`${flag} repeats`] : []])
    ).map((fact) => `${words}: ${fact}`),
    ...subcommands.flatMap((inner) => commandFacts(inner, `${words} `)),
  ];
}

/** The path and the type of each value that is not null. What is inside stored content or a schema is no key of ours. */
function keyFacts(value: unknown, path: string): string[] {
  if (/\.(content|schema)$/.test(path)) return [path];
  if (Array.isArray(value)) return [`${path} list`, ...value.flatMap((item) => keyFacts(item, `${path}[]`))];
  if (!isFields(value)) return value === null ? [] : [`${path} ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => keyFacts(inner, `${path}.${key}`));
}

async function inFrozen(facts: (box: Sandbox) => Promise<string[]>): Promise<string[]> {
  using box = thaw();
  return await facts(box);
}

export const PROMISES: Record<string, () => Promise<string[]>> = {
  commands: () =>
    inFrozen(async (box) => [
      ...commandFacts((await box.ok("help")).root),
      // The schema leaves out aliases and hidden commands.
      ...allCommands(ROOT).flatMap((path) => [
        wordsOf(path),
        ...(path.at(-1)?.aliases ?? []).map((alias) => `${wordsOf(path)}: alias ${alias}`),
      ]),
    ]),

  async exports() {
    const entries = { library: "mod.ts", testing: "src/testing/mod.ts" };
    const facts = Object.entries(entries).map(async ([entry, file]) => {
      const { nodes } = JSON.parse(await run(Deno.execPath(), ["doc", "--json", `${PROJECT}/${file}`]));
      const values = await import(new URL(`../${file}`, import.meta.url).href);
      const [{ symbols }] = Object.values<{ symbols: { name: string }[] }>(nodes);
      return [...symbols.map(({ name }) => name), ...Object.keys(values).map((name) => `${name} is a value`)]
        .map((fact) => `${entry}: ${fact}`);
    });
    return (await Promise.all(facts)).flat();
  },

  keys: () =>
    inFrozen(async (box) => {
      const facts = keyFacts(await box.fails("model get missing"), "an error: ");
      for (const command of COMMANDS) facts.push(...keyFacts(await box.ok(command), `${command}: `));
      return facts;
    }),
};

const fileOf = (kind: string): string => `${PROJECT}/integration/promises/${kind}.txt`;

export function promised(kind: string): string[] {
  return Deno.readTextFileSync(fileOf(kind)).split(/\r?\n/).filter(Boolean);
}

if (import.meta.main) {
  for (const [kind, current] of Object.entries(PROMISES)) {
    const before = promised(kind);
    const all = [...new Set([...before, ...await current()])].sort();
    Deno.writeTextFileSync(fileOf(kind), `${all.join("\n")}\n`);
    console.log(`${kind}: ${all.length - before.length} added, ${all.length} in all`);
  }
}
