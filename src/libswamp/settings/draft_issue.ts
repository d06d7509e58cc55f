import { join } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { oneLine } from "../../domain/common/text.ts";
import { isFields } from "../../domain/common/values.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { folderOf } from "../../domain/installing/layout.ts";
import { MANIFEST_FILE } from "../../domain/packaging/manifest.ts";
import { requireName } from "../../domain/packaging/names.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import { requireRepository } from "../repo/find_repository.ts";

export interface IssueRequest {
  kind: string;
  title: string;
  body: string;
  platform: string;
  /** One that is pulled into the repository. */
  extension?: string;
  repoDir?: string;
}

export interface IssueDraft {
  kind: string;
  title: string;
  version: string;
  platform: string;
  extension?: { name: string; version?: string; repository?: string };
  markdown: string;
}

/** A report to paste into a tracker. @throws SwampError if the extension is not installed. */
export function draftIssue(host: Host, request: IssueRequest): IssueDraft {
  const { kind, title, body, platform } = request;
  const extension = request.extension === undefined ? undefined : pulled(host, request.extension, request.repoDir);
  const facts = [`Kind: ${kind}`, `Version of swamp: ${host.version}`, `Platform: ${platform}`];
  if (extension) {
    const { name, version = "", repository = "none in its manifest" } = extension;
    facts.push(`Extension: ${name} ${version}`, `Repository: ${repository}`);
  }
  const markdown = `# ${oneLine(title)}\n\n${body.trimEnd()}\n\n## Environment\n\n- ${
    facts.map(oneLine).join("\n- ")
  }\n`;
  return { kind, title, version: host.version, platform, extension, markdown };
}

function pulled(host: Host, name: string, repoDir: string | undefined): IssueDraft["extension"] {
  const path = join(requireRepository(host, repoDir), folderOf(requireName(name)), MANIFEST_FILE);
  const manifest = readDocument(host.files, path);
  if (!isFields(manifest)) {
    throw new SwampError("not_found", `The extension ${name} is not installed`, {
      hint: "See those that are with swamp extension list; swamp extension install restores their files.",
    });
  }
  const [version, repository] = [manifest.version, manifest.repository].map((one) => one ? String(one) : undefined);
  return { name, version, repository };
}
