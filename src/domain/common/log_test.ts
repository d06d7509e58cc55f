import assert from "node:assert/strict";
import { formatLogLines, LOG_LEVELS, reaches } from "./log.ts";

Deno.test("a log line has the time, the level's tag and the category", () => {
  const time = "2026-08-02T09:00:00.123Z";
  for (const [level, tag] of [["debug", "DBG"], ["info", "INF"], ["warning", "WRN"], ["error", "ERR"]] as const) {
    assert.equal(
      formatLogLines({ level, category: ["a", "b"], text: "hi" }, new Date(time)),
      `${time} [${tag}] a.b: hi`,
    );
  }
  assert.deepEqual(LOG_LEVELS.filter((level) => reaches(level, "warning")), ["warning", "error", "fatal"]);
});
