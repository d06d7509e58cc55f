// Which record belongs to which element of a `forEach`. A resumed run evaluates the list again, and it may have changed.
import { sha256 } from "../common/hash.ts";
import { canonicalJson, isFields } from "../common/values.ts";
import { hasEnded, type StepRun } from "./run.ts";

export interface Element {
  name: string;
  /** Where the name ends in a position, and so says nothing of the value. */
  marks?: string[];
}

/** What tells each of a list's members from the others: all of its value, and then a key that it alone has. */
export async function marksOf(members: unknown[]): Promise<string[][]> {
  const keys = members.map((one) => isFields(one) ? [one.modelName, one.key ?? one.name ?? one.id] : []);
  const texts = keys.map((key) => key[1] === undefined ? undefined : JSON.stringify(key));
  const alike = Map.groupBy(texts, (text) => text);
  const mark = async (text: string): Promise<string> => (await sha256(text)).slice(0, 16);
  return await Promise.all(members.map((member, index) => {
    const key = texts[index];
    return Promise.all([canonicalJson({ member }), ...key && alike.get(key)?.length === 1 ? [key] : []].map(mark));
  }));
}

/** For each element, the record that it had before, or else a new one whose name no record of `earlier` has ended under. */
export function recordsFor(declared: string, elements: Element[], earlier: StepRun[]): StepRun[] {
  const left = new Set(earlier.filter(({ elementOf }) => elementOf));
  const found: (StepRun | undefined)[] = [];
  const match = (keyOf: (name: string, marks?: string[]) => string | undefined, among = [...left]): void => {
    const byKey = Map.groupBy(among, ({ stepName, elementMarks }) => keyOf(stepName, elementMarks));
    elements.forEach(({ name, marks }, index) => {
      const key = keyOf(name, marks);
      const record = found[index] || key === undefined ? undefined : byKey.get(key)?.shift();
      if (record) left.delete(found[index] = record);
    });
  };
  match((_name, marks) => marks?.[0]);
  match((_name, marks) => marks?.[1]);
  // Records of the other implementation have no marks at all.
  match((name) => name, [...left].filter(({ elementMarks }) => !elementMarks));

  const taken = new Set([...found, ...[...left].filter(hasEnded)].map((record) => record?.stepName));
  let spare = Math.max(elements.length, earlier.length);
  return elements.map(({ name, marks }, index) => {
    if (found[index]) return found[index];
    while (marks && taken.has(name)) name = name.replace(/\d+$/, String(spare++));
    taken.add(name);
    return { stepName: name, status: "pending", elementOf: declared, ...marks && { elementMarks: marks } };
  });
}
