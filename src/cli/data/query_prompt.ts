import { explain, SwampError } from "../../domain/common/errors.ts";
import { type DataQuery, type QueryRequest, runQuery } from "../../libswamp/data/query_data.ts";
import type { Call } from "../kit/call.ts";
import { prompted } from "../kit/prompts.ts";

const SCREENFUL = 20;

/** Shows the results of a predicate, and offers it for editing again, until the user leaves. */
export async function askQueries(
  call: Call,
  { select, limit = SCREENFUL }: Omit<QueryRequest, "predicate">,
  show: (result: DataQuery) => Promise<void>,
): Promise<void> {
  for (let initialValue = 'dataType == "resource"';;) {
    const predicate = await prompted(call, ({ text }) => text({ message: "Query (Esc to leave)", initialValue }));
    if (typeof predicate !== "string" || !predicate) return;
    initialValue = predicate;
    try {
      await show(await runQuery(call.workspace, { predicate, select, limit }));
    } catch (error) {
      if (!(error instanceof SwampError)) throw error;
      call.terminal.say("stderr", `${call.terminal.errorStyle.red(explain(error))}\n`);
    }
  }
}
