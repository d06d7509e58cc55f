import { count } from "../../domain/common/text.ts";
import { type DatastoreDiagnosis, diagnoseDatastores } from "../../libswamp/doctor/diagnose_datastores.ts";
import { defineBody } from "../kit/command.ts";
import { lines } from "../view/layout.ts";
import { isFailure, verdict } from "./verdicts.ts";

export default defineBody<DatastoreDiagnosis>({
  run: (call) =>
    diagnoseDatastores(call.workspace, {
      repair: call.has("repair") ? call.has("yes") ? "apply" : "preview" : undefined,
    }),
  render: ({ healthFindings, vaultMismatchFindings, repair }, view) =>
    lines(
      healthFindings.map(({ passed, message }) => verdict(view, passed ? "pass" : "fail", String(message))),
      vaultMismatchFindings.map(({ vaultName }) =>
        verdict(view, "warn", `The vault ${vaultName} keeps its secrets here, so other clones will not get them`)
      ),
      repair?.dryRun === true &&
        `Would rebuild the index from ${count(repair.versions, "version")}. Add --yes to go ahead.`,
      repair?.dryRun === false && `Rebuilt the index from ${count(repair.versions, "version")}.`,
    ),
  failed: isFailure,
});
