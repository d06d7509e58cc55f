import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, refusal } from "../../../integration/support/unit.ts";
import type { ErrorCode } from "../../domain/common/errors.ts";
import { ROOT } from "../table/root.ts";
import { allCommands, wordsOf } from "./command.ts";
import { parseArgs } from "./parse_args.ts";

function read(argv: string[]) {
  const { path, positionals, flags, problem } = parseArgs(ROOT, argv);
  return { command: wordsOf(path.slice(1)), positionals, flags: Object.fromEntries(flags), problem: problem?.message };
}

Deno.test("lines that are understood", () => {
  const cases: [string, string, string[], object?][] = [
    ["model list -jq", "model search", [], { json: [], quiet: [] }],
    ["-V", "", [], { version: [] }],
    ["model output data abc --version 2", "model output data", ["abc"], { version: ["2"] }],
    ["workflow run ship --tag a=b", "workflow run", ["ship"], { tag: ["a=b"] }],
    ["workflow run list ship --limit 2", "workflow run search", ["ship"], { limit: ["2"] }],
    ["workflow run -- search", "workflow run", ["search"]],
    ["model output abc", "model output get", ["abc"]],
    ["model @a/b method run sync web", "model method run", ["@a/b", "sync", "web"]],
    ["model method run m x --input a=1 --input=b=", "model method run", ["m", "x"], { input: ["a=1", "b="] }],
    ["model cancel --reason -oops --repo-dir a --repo-dir b", "model cancel", [], {
      reason: ["-oops"],
      "repo-dir": ["b"],
    }],
    ["model search -- --json", "model search", ["--json"]],
    ["model search -1", "model search", ["-1"]],
  ];
  for (const [line, command, positionals, flags = {}] of cases) {
    assert.deepEqual(read(line.split(" ")), { command, positionals, flags, problem: undefined });
  }
});

Deno.test("the first mistake is named, and --json is still seen after it", () => {
  const cases: [string, ErrorCode, ...string[]][] = [
    ["modle search", "unknown_command", "modle", '"model"'],
    ["model @a/b get", "unknown_command", "@a/b"],
    ["model get", "invalid_usage", "MODEL"],
    ["model get a b", "too_many_arguments", "b"],
    ["model search --jsno", "invalid_usage", "--jsno", "--json"],
    ["--log-levl debug model search", "invalid_usage", "--log-levl"],
    ["model search -V", "invalid_usage", "-V"],
    ["model search --log-level loud", "invalid_usage", "loud"],
    ["model search --quiet=no", "invalid_usage", "--quiet"],
    ["model search --repo-dir", "invalid_usage", "--repo-dir"],
    ["model search --repo-dir --log-level=debug", "invalid_usage", "--repo-dir"],
  ];
  for (const [line, ...expected] of cases) {
    const { problem, flags } = parseArgs(ROOT, [...line.split(" "), "--json"]);
    assert.ok(problem && refusal(...expected)(problem) && flags.has("json"), line);
  }
});

/** Each command with its arguments and all its own flags, in pieces that a global flag may stand between. */
const LINES = [
  ...allCommands(ROOT).map((path) => {
    const { args = [], flags = [] } = path[path.length - 1];
    return [
      ...[...path.slice(1), ...args].map(({ name }) => [name]),
      ...flags.filter(({ name }) => name !== "repo-dir").map(({ name, value, choices }) =>
        value ? [`--${name}`, choices?.[0] ?? "x"] : [`--${name}`]
      ),
    ];
  }),
  ...["model @a/b method run sync web", "model output abc", "modle search", "model get", "model get a b"]
    .map((line) => line.split(" ").map((word) => [word])),
];
// deno-fmt-ignore
const GLOBALS = [
  "--json", "-j", "-qv", "--log", "--no-color", "--no-telemetry", "--show-properties", "--help", "--log-level debug",
  "--log-level=debug", "--repo-dir model", "--repo-dir=model",
];

Deno.test("where a global flag stands never changes the result", () =>
  holds(
    fc.property(
      fc.constantFrom(...LINES),
      fc.array(fc.tuple(fc.constantFrom(...GLOBALS), fc.nat())),
      (line, placed) => {
        const mixed = placed.reduce(
          (all, [flag, at]) => all.toSpliced(at % (all.length + 1), 0, flag.split(" ")),
          line,
        );
        const result = read(mixed.flat());
        assert.deepEqual(result, read([...line.flat(), ...placed.flatMap(([flag]) => flag.split(" "))]));
        assert.deepEqual({ ...result, flags: {} }, { ...read(line.flat()), flags: {} });
      },
    ),
    1000,
  ));
