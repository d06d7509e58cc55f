import { keyFromEnvironment } from "../../domain/registry/credentials.ts";
import { type WhoAmI, whoAmI } from "../../libswamp/auth/who_am_i.ts";
import { openHost } from "../../wiring/host.ts";
import { openRegistry } from "../../wiring/registry.ts";
import { defineBody } from "../kit/command.ts";
import { cell } from "../listings/cell.ts";
import { facts, indent, lines, mark } from "../view/layout.ts";

export default defineBody<WhoAmI>({
  run(call) {
    const host = openHost(call.log);
    return whoAmI(host, openRegistry(host));
  },
  render({ serverUrl, username, name, email, collectiveSlug, scopes, plan, collectives }, { style }) {
    const who = username ? style.bold(cell(username)) : `the collective ${style.bold(cell(collectiveSlug))}`;
    return lines(
      `${mark(style, true)} Logged in to ${serverUrl} as ${who}`,
      indent(facts(style, {
        Name: name !== username && cell(name),
        "E-mail": cell(email),
        Collectives: cell(collectives),
        Scopes: cell(scopes),
        Plan: cell(plan),
        Key: keyFromEnvironment(openHost()) && "from SWAMP_API_KEY",
      })),
    );
  },
});
