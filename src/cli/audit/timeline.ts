import { wrapAnsi } from "fast-wrap-ansi";
import { count } from "../../domain/common/text.ts";
import { readTimeline, type Timeline, type TimelineEntry } from "../../libswamp/audit/read_timeline.ts";
import type { Call } from "../kit/call.ts";
import { defineBody, type View } from "../kit/command.ts";
import { blocks, indent, lines, mark } from "../view/layout.ts";
import { printable } from "../view/printable.ts";
import { wrap } from "../view/wrap.ts";

/** The width of `09:00:00  ✓ direct  `. */
const MARGIN = 20;
/** How much of a command, and of an error, is shown without `--verbose`. */
const ROOM = { command: 600, error: 200 };

function hoursOf(call: Call): number | undefined {
  const text = call.text("hours");
  if (text === undefined) return undefined;
  if (/^\d{0,9}\.?\d{1,9}$/.test(text) && Number(text) > 0) return Number(text);
  throw call.usageError(`Invalid --hours "${text}": it must be a number above zero`);
}

function renderEntry(entry: TimelineEntry, time: string, { style, columns }: View, whole: boolean): string {
  const fit = (text: string, room: number): string => {
    const rest = whole ? 0 : text.length - room;
    const shown = printable(rest > 0 ? `${text.slice(0, room)}… (${rest} more with --verbose)` : text);
    return columns === Infinity ? shown : wrapAnsi(shown, Math.max(20, columns - MARGIN), { hard: true });
  };
  const { source, summary, status, exitCode, error } = entry;
  const failure = [exitCode !== undefined && `exit ${exitCode}`, error].filter(Boolean).join(": ");
  const body = lines(fit(summary, ROOM.command), failure ? fit(failure, ROOM.error).split("\n").map(style.red) : []);
  const label = (source === "swamp" ? style.cyan : style.yellow)(source.padEnd(6));
  const head = `${style.dim(time)}  ${mark(style, status === "success")} ${label}  `;
  return head + indent(body, " ".repeat(MARGIN)).slice(MARGIN);
}

export default defineBody<Timeline>({
  run: (call) =>
    readTimeline(call.workspace, {
      hours: hoursOf(call),
      all: call.has("all"),
      session: call.text("session"),
      includeDiagnostic: call.has("include-diagnostic"),
    }),
  render(result, view, call) {
    if ("message" in result) return view.columns === Infinity ? result.message : wrap(result.message, view.columns);
    const { entries, totalSwamp, totalDirect, hoursAnalyzed } = result;
    const timed = entries.map((entry) => ({ entry, iso: new Date(entry.timestamp).toISOString().split("T") }));
    const days = Array.from(Map.groupBy(timed, ({ iso }) => iso[0]), ([day, ofDay]) =>
      lines(
        view.style.bold(`${day} (UTC)`),
        ofDay.map(({ entry, iso }) => renderEntry(entry, iso[1].slice(0, 8), view, call.has("verbose"))),
      ));
    const total = `${count(entries.length, "command")} in the last ${count(hoursAnalyzed, "hour")}`;
    return blocks(days, `${total}: ${totalSwamp} through swamp, ${totalDirect} direct.`);
  },
});
