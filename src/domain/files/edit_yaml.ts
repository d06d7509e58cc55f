import { canonicalJson, type Fields, isFields, own, type Path } from "../common/values.ts";
import { parseDocument } from "./parse.ts";
import { toYaml } from "./to_yaml.ts";

/**
 * Sets top-level keys of a user's YAML file (`undefined` removes one), keeping its comments, its line ends and the
 * layout of whatever does not change.
 */
export async function editYaml(text: string, changes: Fields, file: string): Promise<string> {
  const before = parseDocument(text, file);
  const wanted = { ...(isFields(before) ? before : {}), ...changes };
  if (canonicalJson(before) === canonicalJson(wanted)) return text;

  const yaml = await import("yaml");
  // This library knows no lone CR, and takes a closing `---` for a second document.
  const plain = text.replace(/\r\n?/g, "\n").replace(/\n---\s*$/, "\n");
  const document = yaml.parseDocument(plain, { merge: true, intAsBigInt: true });
  const apply = (path: Path, old: unknown, next: unknown): void => {
    const list = document.getIn(path);
    if (next === undefined) document.deleteIn(path);
    else if (isFields(old) && isFields(next) && Object.keys(old).length && yaml.isMap(document.getIn(path))) {
      for (const key of Object.keys({ ...old, ...next })) apply([...path, key], own(old, key), own(next, key));
    } else if (Array.isArray(old) && Array.isArray(next) && old.length && next.length && yaml.isSeq(list)) {
      // Items that stay keep their nodes, and with them their comments.
      const unused = new Map(list.items.map((node, index) => [node, canonicalJson(old[index])]));
      list.items = next.map((item) => {
        const [kept] = unused.entries().find(([, value]) => value === canonicalJson(item)) ?? [];
        unused.delete(kept);
        return kept ?? yaml.parseDocument(toYaml(item)).contents;
      });
    } else if (old === undefined || canonicalJson(old) !== canonicalJson(next)) {
      const [replaced, node] = [document.getIn(path, true), yaml.parseDocument(toYaml(next)).contents];
      if (node && yaml.isScalar(replaced)) node.comment = replaced.comment;
      document.setIn(path, node);
    }
  };
  let edited: string;
  try {
    apply([], before, wanted);
    edited = document.toString({ lineWidth: 0 });
    if (canonicalJson(parseDocument(edited, file)) !== canonicalJson(wanted)) edited = toYaml(wanted);
  } catch {
    // An edit under an anchor or a merge key cannot always be made in place. The values matter more than the layout.
    edited = toYaml(wanted);
  }
  return text.includes("\r\n") ? edited.replaceAll("\n", "\r\n") : edited;
}
