import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { RESERVED_TYPES } from "../../domain/extensions/model_rules.ts";
import { isInside, shownPath } from "../../domain/files/paths.ts";
import { dayOf } from "../../domain/models/type_version.ts";
import { MANIFEST_FILE } from "../../domain/packaging/manifest.ts";
import { requireName } from "../../domain/packaging/names.ts";
import type { Publishing } from "../../domain/publishing/publishing.ts";
import { scaffold } from "../../domain/scaffold/scaffold.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { gather } from "./gather.ts";
import { openSite } from "./site.ts";

export interface NewType {
  type: string;
  version: string;
  /** Absolute, like the files. */
  manifest: string;
  files: string[];
  /** A name for a first model of the type. */
  suggestedName: string;
}

/**
 * Writes a working model type with its test, manifest and README, in a folder of their own below the models' folder.
 * @throws SwampError, having written nothing, for a bad or taken name, or if one of the files exists.
 */
export async function newType(ports: Publishing, type: string): Promise<NewType> {
  const { workspace, toolchain } = ports;
  const { root } = workspace;
  await assertUsable(workspace, requireName(type));
  const base = workspace.extensionFolder("models");
  const folder = join(base, type.slice(1));
  const version = `${dayOf(new Date())}.1`;
  const suggestedName = type.slice(1).replaceAll("/", "-").replace(/^[-_]+/, "").slice(0, 64) || "example";
  const contents = scaffold({ type, version, model: suggestedName });
  const inTheWay = (name: string): SwampError =>
    new SwampError("already_exists", `${shownPath(root, join(folder, name))} exists already`, {
      hint: "Move it away, or choose another name.",
    });
  const taken = workspace.files.list(folder).find(({ name }) => Object.hasOwn(contents, name));
  if (taken) throw inTheWay(taken.name);

  const writer = workspace.writerFor(isInside(root, base) ? root : base);
  for (const [name, text] of Object.entries(contents)) {
    if (!writer.create(join(folder, name), text)) throw inTheWay(name);
  }
  await writer.flush();

  const files = Object.keys(contents).map((name) => join(folder, name));
  const manifest = join(folder, MANIFEST_FILE);
  // A push checks the format, which depends on the project's settings and on the length of the name.
  const config = (await gather(openSite(ports, { manifest }))).project.denoJson;
  const code = files.filter((path) => path.endsWith(".ts"));
  const styled = await toolchain.style({ tool: "fmt", fix: true, files: code, config });
  if (!styled.ok) warn(workspace.observer, `The new files are not in the project's format: ${styled.output}`);
  return { type, version, manifest, files, suggestedName };
}

async function assertUsable({ catalog }: Workspace, type: string): Promise<void> {
  const hint = "Choose another name.";
  if (RESERVED_TYPES.includes(type.slice(1))) throw new SwampError("invalid_usage", `${type} is reserved`, { hint });
  const [, hidden] = /[@/](_[^/]*|node_modules)(?:\/|$)/.exec(type) ?? [];
  if (hidden) throw new SwampError("invalid_usage", `No type is loaded from a folder named ${hidden}`, { hint });
  if ((await catalog.modelTypes()).some(({ normalized }) => normalized === type)) {
    throw new SwampError("already_exists", `The type ${type} exists already`, {
      hint: `Choose another name, or see that type with swamp model type describe ${type}.`,
    });
  }
}
