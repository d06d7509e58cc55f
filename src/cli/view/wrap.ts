/** Breaks plain prose between words, with the later lines indented by `margin`. It needs no library, so help can afford it. */
export function wrap(text: string, width: number, margin = 0): string {
  const room = Math.max(20, width - margin);
  const lines = text.match(new RegExp(String.raw`\S.{0,${room - 1}}(?=\s|$)|\S+`, "g")) ?? [];
  return lines.join(`\n${" ".repeat(margin)}`);
}
