// What the outcome of a call means for the test.
import { isFields, valueAt } from "../common/values.ts";
import type { SmokeStep } from "./plan.ts";

export interface Verdict {
  status: "passed" | "failed" | "denied" | "skipped";
  /** What went wrong, or why it was skipped. */
  error?: string;
}

export interface Failure {
  message: string;
  thrown?: unknown;
}

const STATUS_PLACES = ["status", "statusCode", "response.status", "$metadata.httpStatusCode"];
/** Not a part of an address, an id or a name. */
const STATUS_IN_TEXT = /(?<![\w/.#-]|[\w\]]:(?=\d+\/)|\d:)[45]\d\d(?![\w/-]|\.\d)/;
const DENIAL = /unauthori[sz]ed|unauthenticated|forbidden|access ?denied|PERMISSION_DENIED/i;
const ABSENCE =
  /not.?found|does not exist|no such|\bno .*\b(state|data|stored|found)\b|\bcreate\b.* first|\brun create\b|\byet\b|was deleted|properties of null/i;

/** Extensions throw what they like, so the status is looked for where HTTP clients put it, and then in the text. */
function httpStatus({ message, thrown }: Failure): number | undefined {
  const stated = STATUS_PLACES.map((place) => isFields(thrown) && valueAt({ ...thrown }, place.split(".")));
  return [...stated, STATUS_IN_TEXT.exec(message)?.[0]].map(Number).find((status) => status >= 400 && status < 600);
}

export function verdictOn(step: SmokeStep, failure: Failure | undefined): Verdict {
  const { expect = "success", omit = [] } = step;
  if (!failure && expect === "success") return { status: "passed" };
  if (!failure) {
    return { status: "failed", error: expect === "failure" ? "it succeeded" : "its arguments were accepted" };
  }
  const error = failure.message;
  if (/^Unresolved expression in globalArguments/.test(error)) return { status: "skipped", error };
  const status = httpStatus(failure);
  const isDenied = status ? status === 401 || status === 403 : DENIAL.test(error);
  const fits = `${status ?? ""} ${error}`.toLowerCase().includes(step.error?.toLowerCase() ?? "");
  if (expect === "refused") {
    // A refusal for the sake of another argument says nothing about this one.
    const isIt = /^Invalid (global )?arguments/.test(error) && fits &&
      (!omit.length || omit.some((key) => error.includes(` ${key}: `)) || !/^[^:]+:(\n +-)? \S+: /.test(error));
    return isIt ? { status: "passed" } : { status: "skipped", error };
  }
  if (expect === "failure" && fits) return { status: "passed" };
  if (isDenied) return { status: "denied", error };
  if (expect === "failure") return { status: "failed", error: `expected "${step.error}", got: ${error}` };
  const isAbsent = step.mayBeMissing && (status ? status === 404 : ABSENCE.test(error));
  return isAbsent ? { status: "skipped", error: `nothing to read yet: ${error}` } : { status: "failed", error };
}
