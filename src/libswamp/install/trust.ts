// Whose extensions are pulled when one of their types is needed.
import { SwampError } from "../../domain/common/errors.ts";
import { listed } from "../../domain/common/text.ts";
import { readDocument } from "../../domain/files/parse.ts";
import type { Installer } from "../../domain/installing/installer.ts";
import { MARKER_FILE, type RepoConfig, toRepoConfig } from "../../domain/repo/config.ts";
import { editSettings } from "./edit_settings.ts";

export interface Trust {
  explicit: string[];
  membership: string[];
  resolved: string[];
  trustMemberCollectives: boolean;
}

export interface TrustChange {
  action: "added" | "removed";
  collective: string;
  trustedCollectives: string[];
}

export function listTrust(installer: Installer): Trust {
  const config = currentConfig(installer);
  const [explicit, trustMemberCollectives] = [explicitOf(config), config.trustMemberCollectives ?? false];
  const membership = trustMemberCollectives ? installer.memberships() : [];
  return { explicit, membership, resolved: [...new Set([...explicit, ...membership])], trustMemberCollectives };
}

/** @throws SwampError if that is no collective's name, or it is trusted already. */
export async function trustCollective(installer: Installer, collective: string): Promise<TrustChange> {
  if (!/^[a-z0-9][a-z0-9_-]*$/.test(collective)) {
    throw new SwampError("invalid_usage", `"${collective}" is no name of a collective`, {
      hint: "Write it without @, in lower-case letters, digits, _ and -: acme for @acme/notes.",
    });
  }
  const trustedCollectives = await changeTrusted(installer, (trusted) => {
    if (!trusted.includes(collective)) return [...trusted, collective];
    throw new SwampError("already_exists", `The collective ${collective} is trusted already`);
  });
  return { action: "added", collective, trustedCollectives };
}

/** @throws SwampError if it is not in the list. */
export async function distrustCollective(installer: Installer, collective: string): Promise<TrustChange> {
  const trustedCollectives = await changeTrusted(installer, (trusted) => {
    if (trusted.includes(collective)) return trusted.filter((other) => other !== collective);
    throw new SwampError("not_found", `The collective ${collective} is not in the trusted list`, {
      hint: `It has: ${listed(trusted)}.`,
    });
  });
  return { action: "removed", collective, trustedCollectives };
}

export function trustMembers(installer: Installer, on: boolean): Promise<{ trustMemberCollectives: boolean }> {
  return installer.shelf.exclusively(async () => {
    await editSettings(installer, MARKER_FILE, { trustMemberCollectives: on });
    return { trustMemberCollectives: on };
  });
}

function changeTrusted(installer: Installer, change: (trusted: string[]) => string[]): Promise<string[]> {
  return installer.shelf.exclusively(async () => {
    const trustedCollectives = change(explicitOf(currentConfig(installer)));
    await editSettings(installer, MARKER_FILE, { trustedCollectives });
    return trustedCollectives;
  });
}

function currentConfig({ files, root }: Installer): RepoConfig {
  return toRepoConfig(readDocument(files, `${root}/${MARKER_FILE}`), `${root}/${MARKER_FILE}`);
}

function explicitOf({ trustedCollectives = ["swamp"] }: RepoConfig): string[] {
  return trustedCollectives;
}
