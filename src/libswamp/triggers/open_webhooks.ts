import { resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { warn } from "../../domain/common/log.ts";
import { own } from "../../domain/common/values.ts";
import { readText } from "../../domain/files/parse.ts";
import type { WebhookEntry } from "../../domain/workflows/triggers.ts";
import { checkedWebhook, type Webhook } from "../../domain/workflows/webhooks.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";

/** The webhooks with their secrets fetched. @throws SwampError if one is invalid, or its secret is missing or empty. */
export async function openWebhooks(workspace: Workspace, entries: WebhookEntry[]): Promise<Webhook[]> {
  const webhooks: Webhook[] = [];
  const known = (await workspace.workflows.scan()).found.flatMap(({ workflow }) => [workflow.name, workflow.id]);
  for (const webhook of entries.map(checkedWebhook)) {
    const { route, workflow } = webhook;
    if (webhooks.some((other) => other.route === route)) {
      throw new SwampError("validation_failed", `Two webhooks have the route ${route}`, { hint: "Give each its own." });
    }
    const secret = await secretOf(workspace, webhook.secret);
    if (!secret) {
      throw new SwampError("not_found", `The secret of the webhook ${route}, ${webhook.secret}, is missing or empty`, {
        hint: "Set it, and name it as @env=VARIABLE, @file=PATH or @vault=VAULT:KEY.",
      });
    }
    if (!known.includes(workflow)) {
      warn(workspace.observer, `The webhook ${route} is for ${workflow}, but no workflow of that name loads`);
    }
    webhooks.push({ ...webhook, secret });
  }
  return webhooks;
}

async function secretOf({ env, files, cwd, vaults }: Workspace, given: string): Promise<string | undefined> {
  const [, kind, where] = /^@(env|file|vault)=(.*)$/s.exec(given) ?? [];
  if (!kind) return given;
  if (kind === "env") return own(env(), where);
  if (kind === "file") return where && readText(files, resolve(cwd, where))?.replace(/\r?\n$/, "");
  const [, vault, key] = /^([^:]+):(.+)$/s.exec(where) ?? [];
  return key && await vaults.get(vault, key, "serve:webhook");
}
