// The host reads and writes vaults on behalf of stored data. Sandboxed code must not turn that on a secret of another's.
import { SwampError } from "../../domain/common/errors.ts";
import { once, own } from "../../domain/common/values.ts";
import type { PendingOutput } from "../../domain/drivers/driver.ts";
import { parsedContent, vaultReferencesIn } from "../../domain/drivers/job.ts";
import { sensitiveFields } from "../context/sensitive_output.ts";
import { currentData, type Execution } from "./make_job.ts";

/**
 * @throws SwampError if an output refers to a secret, which the next run could then read, or would replace one; unless
 * the model's data refers to that secret already.
 */
export async function assertOwnSecrets(execution: Execution, outputs: PendingOutput[]): Promise<void> {
  const { workspace: { vaults }, call } = execution;
  const { resources, files } = call.type.description;
  const known = once(async () => (await currentData(execution)).references);
  for (const { type, specName, name, content, overrides } of outputs) {
    const data = parsedContent(content);
    const spec = type === "resource" ? own(resources, specName) : undefined;
    for (const reference of vaultReferencesIn([data, overrides, specName, name, spec?.tags, own(files, specName)])) {
      if (!(await known()).has(reference)) throw refusal(`"${name}" refers to ${reference}`);
    }
    // The keys that we choose hold the model's id.
    const chosen = (spec ? sensitiveFields(vaults, call, { spec, specName, name }, data) : [])
      .filter(({ key }) => !key.includes(call.definition.id));
    for (const { vault, key, reference } of chosen) {
      if ((await known()).has(reference) || !(await vaults.list(vault)).includes(key)) continue;
      throw refusal(`"${name}" would replace the secret ${key} in the vault ${vault}`);
    }
  }
}

function refusal(what: string): SwampError {
  return new SwampError(
    "method_execution_failed",
    `The sandbox denied vault access: ${what}, which is not this model's`,
    {
      hint: "Nothing was stored. Give the model that secret as an argument, or let it use another key.",
    },
  );
}
