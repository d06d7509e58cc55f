// The pieces that human output is put together from.
import stringWidth from "fast-string-width";
import type { Style } from "./style.ts";

export { formatAge, formatDuration, formatSize, formatTime } from "../../domain/common/text.ts";

/** A line, or nothing where a condition failed. */
export type Line = string | false | undefined;

export function lines(...items: (Line | Line[])[]): string {
  return items.flat().filter((item) => typeof item === "string").join("\n");
}

/** Blocks with an empty line between them; empty ones are left out. */
export function blocks(...items: (Line | Line[])[]): string {
  return items.flat().filter(Boolean).join("\n\n");
}

export function indent(text: string, by = "  "): string {
  return text.replace(/^(?=.)/gm, by);
}

export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export function padded(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - widthOf(text)));
}

/** Rows in aligned columns. A row may be short, and a cell may hold several lines. */
export function columns(given: string[][]): string {
  const rows = given.flatMap((row) => {
    const cells = row.map((cell) => cell.split("\n"));
    const length = Math.max(1, ...cells.map((cell) => cell.length));
    return Array.from({ length }, (_, line) => cells.map((cell) => cell[line] ?? ""));
  });
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => widths[column] = Math.max(widths[column] ?? 0, widthOf(cell)));
  return rows.map((row) => row.map((cell, column) => padded(cell, widths[column])).join("  ").trimEnd()).join("\n");
}

export function table(style: Style, head: string[], rows: string[][]): string {
  return columns([head.map(style.dim), ...rows]);
}

/** Labels and their values; those without a value are left out. */
export function facts(style: Style, values: Record<string, string | number | false | undefined>): string {
  return columns(
    Object.entries(values).flatMap(([label, value]) => value || value === 0 ? [[style.dim(label), String(value)]] : []),
  );
}

export function section(style: Style, title: string, body: string | undefined): string {
  return body ? `${style.bold(title)}\n${indent(body)}` : "";
}

export function mark(style: Style, good: boolean): string {
  return good ? style.green("✓") : style.red("✗");
}

export function statusWord(style: Style, status: string): string {
  return (status === "succeeded" ? style.green : status === "failed" ? style.red : style.yellow)(status);
}

/** A command to try next. */
export function nextStep(style: Style, label: string, command: string): string {
  return `${style.dim(`${label}:`)} ${style.cyan(command)}`;
}

/** Stored content or a value from it: text as it is, anything else as JSON. */
export function formatContent(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value, null, 2);
}

/** A path from the current folder if it lies below that, which is shorter to read and works when pasted. */
export function shortPath(path: string, cwd: string): string {
  return path.startsWith(`${cwd}/`) ? path.slice(cwd.length + 1) : path;
}
