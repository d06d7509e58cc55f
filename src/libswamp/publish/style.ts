import { shellWord } from "../../domain/common/text.ts";
import type { Issue } from "../../domain/publishing/gates.ts";
import { CODE_GROUPS, type Shipment, type ShippedFile, typeScriptOf } from "../../domain/publishing/shipment.ts";
import { dynamicImportLines } from "../../domain/publishing/source_text.ts";
import type { StyleRequest, Toolchain } from "../../domain/publishing/toolchain.ts";
import type { ManifestRequest } from "./site.ts";

export function styledFiles(shipment: Shipment): ShippedFile[] {
  return typeScriptOf(shipment, [...CODE_GROUPS, "additional"]);
}

export function styleRequest(shipment: Shipment, tool: StyleRequest["tool"], fix: boolean): StyleRequest {
  return { tool, fix, files: styledFiles(shipment).map(({ path }) => path), config: shipment.project.denoJson };
}

/** An issue for each check that fails. */
export async function checkStyle(toolchain: Toolchain, shipment: Shipment): Promise<Issue[]> {
  const files = styledFiles(shipment);
  if (!files.length) return [];
  const dynamic = files.flatMap(({ shown, source }) =>
    dynamicImportLines(source()).map((line) => `${shown}:${line}: import() hides what it loads; import it statically`)
  );
  const tools = await Promise.all((["fmt", "lint"] as const).map(async (check) => {
    const { ok, output } = await toolchain.style(styleRequest(shipment, check, false));
    return ok ? [] : [{ check, output }];
  }));
  return [...dynamic.length ? [{ check: "dynamic-import", output: dynamic.join("\n") }] : [], ...tools.flat()];
}

/** What to type to have these files fixed. */
export function fmtCommand({ manifest, extensionsDir }: ManifestRequest): string {
  return `swamp extension fmt ${shellWord(manifest)}${
    extensionsDir ? ` --extensions-dir ${shellWord(extensionsDir)}` : ""
  }`;
}
