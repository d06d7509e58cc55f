import { SwampError } from "../../domain/common/errors.ts";
import { shownPath } from "../../domain/files/paths.ts";
import type { Publishing } from "../../domain/publishing/publishing.ts";
import { gather } from "./gather.ts";
import { type ManifestRequest, openSite, refusePulled } from "./site.ts";

export interface Testing {
  status: "passed" | "failed";
  /** Relative to the repository. */
  files: string[];
  output: string;
}

/**
 * Runs the `_test.ts` beside each entry of the manifest, and beside each local file that one imports.
 * @throws SwampError if there is none.
 */
export async function testExtension(ports: Publishing, request: ManifestRequest): Promise<Testing> {
  const site = openSite(ports, request);
  refusePulled(site);
  const { entries, project } = await gather(site);
  const sources = new Set(entries.flatMap(({ closure }) => closure.map(({ path }) => path)));
  const tests = [...sources].flatMap((path) => site.fileAt(path.replace(/\.\w+$/, "") + "_test.ts") ?? []);
  if (!tests.length) {
    throw new SwampError("not_found", `No file of ${shownPath(site.workspace.root, site.path)} has a test`, {
      hint: "Put the tests of NAME.ts in NAME_test.ts beside it.",
    });
  }
  const imports = [...entries.flatMap(({ closure }) => closure), ...tests].flatMap(({ source }) => source().imports);
  const { ok, output } = await ports.toolchain.test({ files: tests.map(({ path }) => path), imports, project });
  return { status: ok ? "passed" : "failed", files: tests.map(({ shown }) => shown), output };
}
