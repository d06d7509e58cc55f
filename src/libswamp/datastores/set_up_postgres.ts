import { SwampError } from "../../domain/common/errors.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type DatastoreSetup, type ProviderSetup, setUpProvider } from "./set_up_datastore.ts";

/** As `setUpProvider`, with the config `{url}`. A password in the URL serves this once, and is not saved. */
export async function setUpPostgres(
  workspace: Workspace,
  request: Omit<ProviderSetup, "type">,
): Promise<DatastoreSetup> {
  const given = request.config.url;
  if (typeof given !== "string" || !given) {
    throw new SwampError("invalid_usage", "The datastore postgres needs a URL", {
      hint: "Use swamp datastore setup postgres --url URL.",
    });
  }
  const url = withoutPasswords(given);
  const result = await setUpProvider(workspace, { ...request, type: "postgres" }, { ...request.config, url });
  const message = "The password is not saved. Later commands take it from PGPASSWORD or ~/.pgpass. " +
    "Or keep the whole URL in a variable, and run this again with --url '$NAME'.";
  return url === given ? result : { ...result, warnings: [...result.warnings, { message }] };
}

function withoutPasswords(url: string): string {
  const [, address, query] = /^([^?]*)\??(.*)$/s.exec(url.replace(/(\/\/[^:/?#]*):[^/?#]*@/, "$1@"))!;
  const kept = query.split("&").filter((pair) => !/password/i.test([...new URLSearchParams(pair).keys()].join()));
  return [address, kept.join("&")].filter(Boolean).join("?");
}
