import { count, shellWord } from "../../domain/common/text.ts";
import { diagnoseSecrets, type SecretDiagnosis } from "../../libswamp/doctor/diagnose_definitions.ts";
import { defineBody } from "../kit/command.ts";
import { blocks } from "../view/layout.ts";
import { isFailure, modelTitle, unresolvedModels, verdict } from "./verdicts.ts";

export default defineBody<SecretDiagnosis>({
  run: (call) => diagnoseSecrets(call.workspace),
  render(result, view) {
    const { findings, scanned, unresolved } = result;
    const shown = findings.map((finding) => {
      const steps = finding.remediations.flatMap(({ path, vaultName, vaultKey, expression }) => [
        `globalArguments.${path} is written out.`,
        `  Store it:    swamp vault put ${shellWord(vaultName)} ${shellWord(vaultKey)}`,
        `  Then write:  ${expression}`,
      ]);
      return verdict(view, "fail", modelTitle(finding), ...steps);
    });
    const total = count(scanned - unresolved.length, "definition");
    return blocks(
      shown,
      unresolvedModels(view, result),
      findings.length
        ? `Secrets in clear: ${findings.length} of ${total}. Change any that was ever committed.`
        : verdict(view, "pass", `No secret in clear in ${total}.`),
    );
  },
  failed: isFailure,
});
