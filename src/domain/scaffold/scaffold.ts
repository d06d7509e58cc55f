import { mapValues } from "../common/values.ts";
import { MANIFEST_FILE } from "../packaging/manifest.ts";
import manifest from "./manifest.yaml.txt" with { type: "text" };
import model from "./model.ts.txt" with { type: "text" };
import test from "./model_test.ts.txt" with { type: "text" };
import readme from "./README.md.txt" with { type: "text" };

/** The files of a new model type, by name. `model` is what the examples call a model of it. */
export function scaffold(values: Record<"type" | "version" | "model", string>): Record<string, string> {
  return mapValues(
    { "model.ts": model, "model_test.ts": test, [MANIFEST_FILE]: manifest, "README.md": readme },
    (text) => text.replace(/\{\{(type|version|model)\}\}/g, (_whole, key: keyof typeof values) => values[key]),
  );
}
