import type { Flag } from "../kit/command.ts";

/** The flags of whatever runs methods. */
export const RUN_FLAGS: Flag[] = [
  {
    name: "input",
    value: "KEY=VALUE",
    repeats: true,
    description: "An input: KEY=text, KEY:json=[1], KEY=@file, or one JSON object",
    asObject: "The inputs, by name",
  },
  { name: "arg", value: "KEY=VALUE", repeats: true, hidden: true, description: "The same as --input" },
  { name: "input-file", value: "FILE", description: "Read inputs from a YAML or JSON file" },
  { name: "stdin", description: "Read inputs from stdin; a JSON array, or an object a line, gives a run for each" },
  { name: "last-evaluated", description: "Run the definition as it was last evaluated" },
  { name: "tag", value: "KEY=VALUE", repeats: true, description: "Add a tag to all data that is written" },
  { name: "timeout", value: "DURATION", description: "Cancel after this long: 30, 90s, 5m, 2h" },
  { name: "driver", value: "NAME", description: "Where the method runs; raw is this process" },
  { name: "skip-checks", description: "Skip the pre-flight checks that are not required" },
  { name: "skip-check", value: "NAME", repeats: true, description: "Skip this check" },
  { name: "skip-check-label", value: "LABEL", repeats: true, description: "Skip the checks with this label" },
  { name: "skip-reports", description: "Run no reports" },
  { name: "skip-report", value: "NAME", repeats: true, description: "Skip this report" },
  { name: "skip-report-label", value: "LABEL", repeats: true, description: "Skip the reports with this label" },
  { name: "report", value: "NAME", repeats: true, description: "Run only this report, and required ones" },
  {
    name: "report-label",
    value: "LABEL",
    repeats: true,
    description: "Run only reports with this label, and required ones",
  },
  { name: "traceparent", value: "HEADER", description: "A trace context for the driver; raw has no use for it" },
  { name: "tracestate", value: "HEADER", description: "Goes with --traceparent" },
];
