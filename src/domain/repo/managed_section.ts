// The part of a user's file that is ours to rewrite. Whatever lies outside its two marker lines never changes.
import { SwampError } from "../common/errors.ts";
import { lineEndOf } from "./encoding.ts";

const BEGIN = "BEGIN swamp managed section - DO NOT EDIT";
const END = "END swamp managed section";
const FRONT_MATTER = /^---[ \t]*\r?\n(?:.*\r?\n)*?---[ \t]*(?:\r?\n|$)/;

type Markers = [begin: string, end: string];

/**
 * The text of a `.gitignore` with these patterns in its section; a new section goes at the end.
 * @throws SwampError unless the markers that are there make one section.
 */
export function withIgnoreSection(text: string, patterns: readonly string[], file: string): string {
  const markers: Markers = [`# ${BEGIN}`, `# ${END}`];
  const eol = lineEndOf(text);
  const section = [markers[0], ...patterns, markers[1]].join(eol);
  const gap = !text ? "" : text.endsWith("\n") ? eol : eol + eol;
  return replaced(text, markers, section, file) ?? text + gap + section + eol;
}

/**
 * Markdown with this body in its section; a new section goes at the top, after any front matter.
 * A file without front matter gets the one that is given.
 * @throws SwampError unless the markers that are there make one section.
 */
export function withMarkdownSection(text: string, body: string, file: string, frontMatter?: string): string {
  const markers: Markers = [`<!-- ${BEGIN} -->`, `<!-- ${END} -->`];
  const eol = lineEndOf(text);
  const section = [markers[0], "", body, "", markers[1]].join("\n").replaceAll("\n", eol);
  const head = FRONT_MATTER.exec(text)?.[0] ?? "";
  const added = frontMatter && !head ? `---\n${frontMatter}\n---\n`.replaceAll("\n", eol) : "";
  const rest = text.slice(head.length);
  const top = !head || head.endsWith("\n") ? head : head + eol;
  return added + (replaced(text, markers, section, file) ?? top + section + eol + (rest && eol + rest));
}

/** As `withMarkdownSection`, but text without a section stays as it is. */
export function withSectionRefreshed(text: string, body: string, file: string): string {
  const hasOne = replaced(text, [`<!-- ${BEGIN} -->`, `<!-- ${END} -->`], "", file) !== undefined;
  return hasOne ? withMarkdownSection(text, body, file) : text;
}

/** `undefined` if there is no section yet. A marker counts only on a line of its own, so prose may quote one. */
function replaced(text: string, [begin, end]: Markers, section: string, file: string): string | undefined {
  const found = [...text.matchAll(new RegExp(String.raw`(?<=^[ \t]*)(?:${begin}|${end})(?=[ \t]*$)`, "gm"))];
  if (!found.length) return undefined;
  const refuse = ({ index }: RegExpExecArray, problem: string, hint: string): SwampError =>
    new SwampError("invalid_file", problem, { place: { file, line: text.slice(0, index).split("\n").length }, hint });
  const [first, second] = found.filter(([marker]) => marker === begin);
  if (second) {
    const hint = "Delete all but one, each from its BEGIN line to its END line.";
    throw refuse(second, "a second swamp managed section begins here, but a file may hold only one", hint);
  }
  const stray = found[0] === first ? found[2] : found[0];
  if (stray) throw refuse(stray, "a swamp managed section ends here, but none has begun", "Delete that line.");
  if (!found[1]) {
    const hint = `Add the line "${end}" where it ends, or delete this one.`;
    throw refuse(first, "the swamp managed section that begins here never ends", hint);
  }
  return text.slice(0, first.index) + section + text.slice(found[1].index + end.length);
}
