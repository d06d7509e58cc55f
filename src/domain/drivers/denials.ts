import { GRANTS } from "./config.ts";

const DENIAL = /Requires (\w+) access(?: to (.+?))?, run again with the --allow-\w+ flag/g;

export function isDenial(message: string): boolean {
  return message.search(DENIAL) >= 0;
}

/** Puts our words in the place of Deno's, whose advice names flags that the user cannot give. */
export function explainDenials(message: string): string {
  return message.replace(DENIAL, (_whole, access: string, what?: string) => {
    const denied = `The sandbox denied ${access} access${what ? ` to ${what}` : ""}`;
    if (!GRANTS.some((key) => key === access)) {
      return `${denied}, which no key of driverConfig allows; it needs another driver`;
    }
    const entry = what?.startsWith('"') ? "it" : access === "env" && !what ? '"*"' : "what it needs";
    return `${denied}; to allow that, list ${entry} under "${access}" in driverConfig`;
  });
}
