import assert from "node:assert/strict";
import { archiveNames } from "./gather_workflows.ts";

Deno.test("a workflow is named after its folder, and after its file too where that is not enough", () => {
  assert.deepEqual(
    archiveNames(["top.yaml", "net/audit/workflow.yaml", "flows/a.yaml", "flows/b.yaml", "top/c.yaml"]),
    ["top.yaml", "net-audit.yaml", "flows-a.yaml", "flows-b.yaml", "top-c.yaml"],
  );
});
