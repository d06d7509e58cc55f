// Puts users' text into Markdown so that it stays text.

function fenceFor(text: string, shortest: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return "`".repeat(Math.max(shortest, longest + 1));
}

export function inlineCode(text: string): string {
  if (!/[`\n]/.test(text)) return `\`${text}\``;
  const fence = fenceFor(text, 1);
  const pad = fence.length > 1 ? " " : "";
  return `${fence}${pad}${text.replace(/\r?\n/g, " ")}${pad}${fence}`;
}

export function codeBlock(text: string): string {
  const fence = fenceFor(text, 3);
  return `${fence}\n${text}\n${fence}`;
}

export function plain(text: string): string {
  if (!/[\\`*[\]<>&~_\n]/.test(text)) return text;
  return text.replace(/[\\`*[\]<>&~]|\b_|_\b/g, "\\$&").replace(/\r?\n/g, " ");
}

/** The cells are Markdown already. A table without rows is nothing. */
export function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return rows.length ? [head, head.map(() => "---"), ...rows].map(line).join("\n") : "";
}

export function paragraphs(...blocks: (string | undefined)[]): string {
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
