// What definitions do with secrets: hold them in clear, or have nowhere to put them.
import { formatPath, memoize, own } from "../../domain/common/values.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { TypeDescription } from "../../domain/models/model_type.ts";
import { literalSecrets } from "../../domain/models/sensitive.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { defaultVault, isSensitive } from "../context/sensitive_output.ts";

export interface NamedDefinition {
  definitionId: string;
  definitionName: string;
  type: string;
}

export interface DefinitionDiagnosis<Finding = unknown> {
  overallStatus: "pass" | "fail";
  scanned: number;
  findings: (NamedDefinition & Finding)[];
  /** Those whose type is unknown, so that nothing can be said of them. */
  unresolved: NamedDefinition[];
}

export type SecretDiagnosis = DefinitionDiagnosis<{
  leakedPaths: string[];
  remediations: { path: string; vaultName: string; vaultKey: string; expression: string }[];
}>;

export type VaultDiagnosis = DefinitionDiagnosis & { hasVault: boolean };

type Ports = Pick<Workspace, "definitions" | "catalog">;

/** The definitions that have a sensitive global argument written out. The values are not in the result. */
export function diagnoseSecrets(workspace: Ports): Promise<SecretDiagnosis> {
  return examine(workspace, ({ globalArguments }, { globalArguments: schema }) => {
    const remediations = literalSecrets(globalArguments, schema).map((path) => {
      const { vaultName = "my-vault", vaultKey = String(path.at(-1)) } = own(schema?.vaultPlaces, formatPath(path)) ??
        {};
      const expression = `\${{ vault.get('${vaultName}', '${vaultKey}') }}`;
      return { path: path.join("."), vaultName, vaultKey, expression };
    });
    return remediations.length > 0 && { leakedPaths: remediations.map(({ path }) => path), remediations };
  });
}

/** The definitions that could not run for want of a vault. */
export async function diagnoseVaults(workspace: Ports & Pick<Workspace, "vaults">): Promise<VaultDiagnosis> {
  const hasVault = defaultVault(workspace.vaults) !== undefined;
  const { overallStatus, scanned, ...lists } = await examine(
    workspace,
    (_definition, { resources }) => !hasVault && Object.values(resources).some(isSensitive) && {},
  );
  return { overallStatus, scanned, hasVault, ...lists };
}

async function examine<Finding extends object>(
  { definitions, catalog }: Ports,
  find: (definition: Definition, type: TypeDescription) => Finding | false,
): Promise<DefinitionDiagnosis<Finding>> {
  const typeOf = memoize((name: string) => catalog.modelType(...new Set([name, name.replace(/^@/, "")])));
  const { found } = definitions.scan();
  const findings: (NamedDefinition & Finding)[] = [];
  const unresolved: NamedDefinition[] = [];
  for (const { definition } of found) {
    const named = { definitionId: definition.id, definitionName: definition.name, type: definition.type };
    const type = await typeOf(definition.type);
    const finding = type && find(definition, type.description);
    if (finding) findings.push({ ...named, ...finding });
    else if (!type) unresolved.push(named);
  }
  return { overallStatus: findings.length ? "fail" : "pass", scanned: found.length, findings, unresolved };
}
