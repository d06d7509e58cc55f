import { count } from "../../domain/common/text.ts";
import { diagnoseVaults, type VaultDiagnosis } from "../../libswamp/doctor/diagnose_definitions.ts";
import { defineBody } from "../kit/command.ts";
import { blocks, lines, nextStep } from "../view/layout.ts";
import { isFailure, modelTitle, unresolvedModels, verdict } from "./verdicts.ts";

export default defineBody<VaultDiagnosis>({
  run: (call) => diagnoseVaults(call.workspace),
  render(result, view) {
    const { findings, hasVault, scanned } = result;
    const fine = hasVault ? "There is a vault for sensitive output" : "There is no vault, and no need for one";
    return blocks(
      lines(findings.map((model) => verdict(view, "fail", `${modelTitle(model)} has sensitive output, and no vault`))),
      unresolvedModels(view, result),
      findings.length
        ? nextStep(view.style, "Make one", "swamp vault create local_encryption main")
        : verdict(view, "pass", `${fine} (${count(scanned, "definition")}).`),
    );
  },
  failed: isFailure,
});
