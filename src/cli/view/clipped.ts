import { withoutEscapes } from "../../domain/common/text.ts";
import { widthOf } from "./layout.ts";

/** One line of at most that width, with nothing in it that would drive the terminal. Its last `kept` columns stay. */
export function clipped(given: string, width: number, kept = 0): string {
  const text = withoutEscapes(given).replace(/\p{Cc}/gu, " ");
  if (widthOf(text) <= width) return text;
  if (width < 1) return "";
  const fitting = (chars: string[], room: number): string[] => {
    const taken = chars.slice(0, room);
    while (widthOf(taken.join("")) > room) taken.pop();
    return taken;
  };
  const end = fitting(Array.from(text).reverse(), Math.min(kept, width - 1)).reverse().join("");
  return `${fitting(Array.from(text), Math.max(0, width - 1 - widthOf(end))).join("")}…${end}`;
}
