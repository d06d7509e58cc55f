import assert from "node:assert/strict";
import { refusal } from "../../../integration/support/unit.ts";
import { explain } from "../common/errors.ts";
import type { SchemaInfo } from "../schemas/schema.ts";
import { assertNoLiteralSecrets, maskSensitive } from "./sensitive.ts";

const schema: SchemaInfo = { json: {}, fields: {}, others: "closed", sensitive: [["token"], ["db", "key"]] };
const FETCHED = "${{ vault.get(v, k) }}";

Deno.test("a sensitive field may be saved only if none of it is literal", () => {
  for (const token of [undefined, null, " ", FETCHED, `${FETCHED} ${FETCHED}\n`, [FETCHED], {}]) {
    assertNoLiteralSecrets({ token, other: "x" }, schema);
  }
  for (const key of ["hunter2", `hunter2${FETCHED}`, "${{ hunter2", 1, false, [FETCHED, "hunter2"], { a: "hunter2" }]) {
    assert.throws(
      () => assertNoLiteralSecrets({ db: { key } }, schema),
      (error) =>
        refusal("validation_failed", "db.key", "vault put", "vault.get")(error) && !/hunter2/.test(explain(error)),
    );
  }
});

Deno.test("masking copies, and adds no field", () => {
  const values = { token: FETCHED, db: { key: "k", host: "h" } };
  assert.deepEqual(maskSensitive(values, schema), { token: "***", db: { key: "***", host: "h" } });
  assert.equal(maskSensitive(values, schema, { keepExpressions: true }).token, FETCHED);
  assert.deepEqual([values.db.key, maskSensitive({}, schema)], ["k", {}]);
});
