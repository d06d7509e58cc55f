import { wrapAnsi } from "fast-wrap-ansi";
import { Lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { plain } from "../../domain/reports/markdown.ts";
import { clipped } from "./clipped.ts";
import { indent, padded, widthOf } from "./layout.ts";
import { createStyle, type Style } from "./style.ts";

export interface MarkdownOptions {
  style: Style;
  /** Text is wrapped and tables are fitted to this. */
  width: number;
  columnWidth?: number;
}

const NARROWEST_COLUMN = 6;
/** Those that escaping for HTML leaves in a report. */
const ENTITIES: Record<string, string> = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&quot;": '"', "&nbsp;": " " };

/** Markdown for a terminal. Control characters are dropped, so that a report cannot drive the terminal. */
export function renderMarkdown(markdown: string, options: MarkdownOptions): string {
  return renderBlocks(Lexer.lex(printable(markdown)), options).join("\n\n");
}

function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "");
}

function renderBlocks(tokens: Token[], options: MarkdownOptions): string[] {
  return (tokens as MarkedToken[]).map((token) => renderBlock(token, options)).filter(Boolean);
}

function renderBlock(token: MarkedToken, options: MarkdownOptions): string {
  const { style, width } = options;
  const narrower = (by: number): MarkdownOptions => ({ ...options, width: Math.max(1, width - by) });
  switch (token.type) {
    case "heading":
      return style.bold(wrapAnsi(inline(token.tokens, style), width));
    case "code":
      return indent(token.text, "    ");
    case "blockquote":
      return renderBlocks(token.tokens, narrower(2)).join("\n\n").replace(/^/gm, style.dim("│ "));
    case "list":
      return token.items.map((item, index) => {
        const bullet = (token.ordered ? `${Number(token.start) + index}. ` : "• ") +
          (item.task ? `[${item.checked ? "x" : " "}] ` : "");
        const body = renderBlocks(item.tokens, narrower(bullet.length)).join("\n");
        return bullet + body.replaceAll("\n", `\n${" ".repeat(bullet.length)}`);
      }).join("\n");
    case "table":
      return renderTable(token, options);
    case "hr":
      return style.dim("─".repeat(Math.min(width, 40)));
    case "paragraph":
    case "text":
      return wrapAnsi(inline(token.tokens ?? [token], style), width);
    default:
      return token.type === "html" ? token.text.trim() : "";
  }
}

function inline(tokens: Token[], style: Style): string {
  return (tokens as MarkedToken[]).map((token) => {
    // The lexer turns `&#27;` into the character.
    const own = "text" in token ? printable(token.text) : "";
    const inner = "tokens" in token && token.tokens ? inline(token.tokens, style) : own;
    if (token.type === "strong") return style.bold(inner);
    if (token.type === "em") return style.italic(inner);
    if (token.type === "codespan") return style.cyan(inner);
    if (token.type === "link" || token.type === "image") {
      return inner === token.href ? inner : `${inner} (${printable(token.href)})`;
    }
    if (token.type === "text" && !token.tokens) return inner.replace(/&\w+;/g, (whole) => ENTITIES[whole] ?? whole);
    return token.type === "br" ? "\n" : token.type === "del" ? token.raw : inner;
  }).join("");
}

function renderTable(
  { header, rows }: Tokens.Table,
  { style, width, columnWidth = Infinity }: MarkdownOptions,
): string {
  const cells = [header, ...rows].map((row, index) =>
    row.map(({ tokens }) => (index ? String : style.dim)(inline(tokens, style)))
  );
  const widths = fittedWidths(cells, width, columnWidth, 2);
  return cells.flatMap((row) => {
    const wrapped = row.map((cell, column) =>
      widthOf(cell) > widths[column] ? wrapAnsi(cell, widths[column], { hard: true }).split("\n") : [cell]
    );
    const height = Math.max(...wrapped.map((cell) => cell.length));
    return Array.from(
      { length: height },
      (_, line) => wrapped.map((cell, column) => padded(cell[line] ?? "", widths[column])).join("  ").trimEnd(),
    );
  }).join("\n");
}

/** For columns with `gap` between them. The widest gives way first, so that short ones stay whole. */
function fittedWidths(cells: string[][], width: number, columnWidth: number, gap: number): number[] {
  const widths = cells[0].map((_, column) =>
    Math.min(columnWidth, cells.reduce((most, row) => Math.max(most, widthOf(row[column])), 1))
  );
  const total = (): number => widths.reduce((sum, column) => sum + column + gap, -gap);
  for (let widest = Math.max(...widths); total() > width && widest > NARROWEST_COLUMN; widest = Math.max(...widths)) {
    widths[widths.indexOf(widest)]--;
  }
  return widths;
}

/** Markdown as it is, but for its tables. Their cells cannot wrap, so those that do not fit are cut, as plain text. */
export function withNarrowTables(markdown: string, width: number, columnWidth: number): string {
  const narrow = ({ header, rows, align }: Tokens.Table): string => {
    const all = [header, ...rows];
    const escaped = (text: string): string => text.replaceAll("|", "\\|");
    const widths = fittedWidths(all.map((row) => row.map(({ text }) => escaped(text))), width - 4, columnWidth, 3);
    const fit = ({ text, tokens }: Tokens.TableCell, column: number): string =>
      widthOf(escaped(text)) <= widths[column]
        ? escaped(text)
        : clipped(escaped(plain(inline(tokens, createStyle(false)))), widths[column]);
    const [head, ...body] = all.map((row) => row.map(fit));
    const rule = align.map((side) => side ? { left: ":-", center: ":-:", right: "-:" }[side] : "-");
    return [head, rule, ...body].map((row) => `| ${row.join(" | ")} |`).join("\n");
  };
  return (Lexer.lex(markdown) as MarkedToken[])
    .map((token) => token.type === "table" ? narrow(token) + /\n*$/.exec(token.raw) : token.raw).join("");
}
