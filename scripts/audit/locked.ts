import { SwampError } from "../../src/domain/common/errors.ts";
import { conform, listOf, mapOf, record, TEXT } from "../../src/domain/schemas/shapes.ts";

export interface Locked {
  name: string;
  version: string;
  /** The shortest way to it, as `name@version`: from a direct dependency to itself. */
  chain: string[];
}

const EDGES = ["dependencies", "optionalDependencies", "optionalPeers"] as const;
interface Lockfile {
  specifiers: Record<string, string>;
  npm: Record<string, Partial<Record<typeof EDGES[number], string[]>>>;
}
const LOCKFILE = record({
  version: { enum: ["5"] },
  specifiers: mapOf(TEXT),
  npm: mapOf(record({}, Object.fromEntries(EDGES.map((edge) => [edge, listOf(TEXT)])))),
});

/** A key is `name@version`, and after a `_` the peers that it was resolved with. */
function split(key: string): [name: string, version: string] {
  const [, name = key, version = ""] = /^(@?[^@]+)@([^_]*)/.exec(key) ?? [];
  return [name, version];
}

/** Each package of a `deno.lock` once, the direct ones first. @throws SwampError if one could not be checked. */
export function lockedPackages(document: unknown, file: string): Locked[] {
  const { specifiers, npm } = conform<Lockfile>(LOCKFILE, document, "lockfile", file);
  const keys = Object.keys(npm);
  const chains = new Map<string, string[]>();
  // The lockfile leaves out the version where there is only one, and puts an alias before `@npm:`.
  const reach = (reference: string, above: string[]): void => {
    const wanted = reference.replace(/^.*@npm:/, "");
    const key = keys.find((key) => key === wanted || split(key)[0] === wanted);
    if (!key) throw new SwampError("invalid_file", `${reference} is not among its npm packages`, { place: { file } });
    if (!chains.has(key)) chains.set(key, [...above, split(key).join("@")]);
  };
  for (const [specifier, version] of Object.entries(specifiers)) {
    reach(`${split(specifier.replace(/^npm:/, ""))[0]}@${version}`, []);
  }
  // A map's iterator sees what is added on the way, so this goes breadth first.
  for (const [key, chain] of chains) EDGES.flatMap((edge) => npm[key][edge] ?? []).forEach((one) => reach(one, chain));
  for (const key of keys) reach(key, ["(unused)"]);
  return Array.from(Map.groupBy(chains, ([key]) => split(key).join("@")).values(), ([[key, chain]]) => {
    const [name, version] = split(key);
    return { name, version, chain };
  });
}
