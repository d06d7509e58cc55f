import type { RunView, StepView } from "./run_view.ts";

type Assertion = StepView & Required<Pick<StepView, "assertResult">>;

/** The assertions of a run as JUnit XML. */
export function toJunit({ workflowName, jobs, duration }: RunView): string {
  const suites = jobs
    .map((job) => ({ ...job, steps: job.steps.filter((step): step is Assertion => step.assertResult !== undefined) }))
    .filter(({ steps }) => steps.length);
  const body = suites.flatMap(({ name, steps, duration }) =>
    element(
      "testsuite",
      { name, ...totals(steps, duration) },
      steps.flatMap((step) => testCase(step, `${workflowName}.${name}`)),
    )
  );
  const all = totals(suites.flatMap(({ steps }) => steps), duration);
  const root = element("testsuites", { name: workflowName, ...all }, body);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.join("\n")}\n`;
}

function totals(steps: Assertion[], duration?: number): Record<string, string | number> {
  const unmet = steps.filter(({ assertResult }) => !assertResult.passed);
  const errors = unmet.filter(({ assertResult }) => assertResult.error !== undefined).length;
  return { tests: steps.length, failures: unmet.length - errors, errors, time: seconds(duration) };
}

function testCase({ name, duration, assertResult }: Assertion, classname: string): string[] {
  const { passed, error, message, severity, expr } = assertResult;
  const [tag, type] = error === undefined ? ["failure", "AssertionFailure"] : ["error", "ExpressionEvaluationError"];
  const text = escaped(`severity: ${severity}, expression: ${expr}`);
  const verdict = `<${tag}${attributes({ message: error ?? message, type })}>${text}</${tag}>`;
  return element("testcase", { name, classname, time: seconds(duration) }, passed ? [] : [verdict]);
}

function seconds(ms = 0): string {
  return (ms / 1000).toFixed(3);
}

function element(tag: string, values: Record<string, string | number>, inner: string[]): string[] {
  const start = `<${tag}${attributes(values)}`;
  return inner.length ? [`${start}>`, ...inner.map((line) => `  ${line}`), `</${tag}>`] : [`${start}/>`];
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values).map(([key, value]) => ` ${key}="${escaped(String(value))}"`).join("");
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** XML has no way to write most control characters, and a reader turns a bare line break in an attribute into a space. */
function escaped(text: string): string {
  return text.toWellFormed().replace(/[^\P{Cc}\t\n\r]|[\ufffe\uffff]/gu, "")
    .replace(/[&<>"\t\n\r]/g, (char) => ENTITIES[char] ?? `&#${char.charCodeAt(0)};`);
}
