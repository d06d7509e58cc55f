// The order of a graph's members. It knows nothing of what they do.
import { SwampError } from "../common/errors.ts";
import { compareText } from "../common/text.ts";
import type { Fields, Path } from "../common/values.ts";

export interface Member {
  name: string;
  weight: number;
  /** The names of the members that it waits for. One that is no member counts for nothing here. */
  after: string[];
}

/** The names that occur more than once. */
export function repeated(names: string[]): string[] {
  return [...Map.groupBy(names, (name) => name)].filter(([, all]) => all.length > 1).map(([name]) => name);
}

export function inStartOrder<T extends Pick<Member, "name" | "weight">>(members: T[]): T[] {
  return members.toSorted((a, b) => a.weight - b.weight || compareText(a.name, b.name));
}

/** Each member lies one level past the deepest that it waits for. If there is a cycle, `cycle` goes round it once. */
export function levelsOf<T extends Member>(members: T[]): { levels: T[][]; cycle?: string[] } {
  const byName = new Map(members.map((member) => [member.name, member]));
  const waiting = new Map(members.map((member) => [member, new Set(member.after.filter((name) => byName.has(name)))]));
  const dependents = Map.groupBy(
    members.flatMap((member) => Array.from(waiting.get(member) ?? [], (name) => ({ name, member }))),
    ({ name }) => name,
  );
  const levels: T[][] = [];
  for (let level = members.filter((member) => !waiting.get(member)?.size); level.length;) {
    levels.push(inStartOrder(level));
    level = level.flatMap(({ name }) => dependents.get(name) ?? [])
      .filter(({ name, member }) => waiting.get(member)?.delete(name) && !waiting.get(member)?.size)
      .map(({ member }) => member);
  }
  // Whatever still waits, waits for something that does too, so following that leads into a cycle.
  const path = new Set<string>();
  for (let next = members.find((member) => waiting.get(member)?.size); next;) {
    if (path.has(next.name)) return { levels, cycle: [...[...path].slice([...path].indexOf(next.name)), next.name] };
    path.add(next.name);
    next = byName.get([...waiting.get(next) ?? []][0]);
  }
  return { levels };
}

/**
 * @throws SwampError for a repeated name or a cycle. `what` names the members, as in `jobs of release`.
 * The error's `details.path` is `base` and the index of one that is at fault.
 */
export function requireLevels<T extends Member>(members: T[], what: string, base: Path = []): T[][] {
  const at = (culprit: string): Fields => ({ path: [...base, members.findLastIndex(({ name }) => name === culprit)] });
  const twice = repeated(members.map(({ name }) => name));
  if (twice.length) {
    throw new SwampError("validation_failed", `Duplicate names among the ${what}: ${twice.join(", ")}`, {
      hint: "Give each a name of its own.",
      details: at(twice[0]),
    });
  }
  const { levels, cycle } = levelsOf(members);
  if (!cycle) return levels;
  throw new SwampError("validation_failed", `The ${what} depend on each other in a cycle: ${cycle.join(" -> ")}`, {
    hint: "Remove one of those dependencies.",
    details: at(cycle[0]),
  });
}
