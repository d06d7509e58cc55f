// Searches on a terminal, which `script` provides.
import assert from "node:assert/strict";
import { Sandbox } from "./support/sandbox.ts";
import { shell, workflow } from "./support/workflows.ts";

Deno.test("on a terminal, search is a picker and list a table", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = new Sandbox({
    ...workflow("apple", [shell("peel", "true")]),
    ...workflow("fig", [shell("dry", "true")]),
  });
  await box.ok("model create command/shell own");
  for (const name of ["fig", "apple"]) await box.ok(`workflow run ${name}`);
  const screen = async (command: string, keys?: string, env = {}) => {
    const typed = keys ? `until grep -qs Search: screen; do sleep 0.1; done; printf '${keys}\\r'` : "true";
    const script = `timeout 60 script -qefc 'stty cols 100 rows 30; swamp ${command}' screen`;
    const { code } = await box.shell(`rm -f screen; (${typed}) | ${script}`, {
      env: { TERM: "xterm", CI: "", ...env },
    });
    assert.equal(code, 0, command);
    return box.read("screen");
  };
  for (const command of ["workflow search", "workflow run search", "workflow history list --pick"]) {
    const shown = await screen(command, "fig");
    assert.deepEqual([/\bdry\b/.test(shown), /\bpeel\b/.test(shown)], [true, false], command);
  }
  assert.match(await screen("model search", "own"), /execute/);
  assert.match(await screen("workflow run list"), /Run +Workflow +Status/);
  assert.match(await screen("workflow search", undefined, { CI: "true" }), /Name +Jobs/);
  assert.match(await screen("workflow search | cat"), /Name +Jobs/);
  const sizeless = await box.shell("timeout 60 script -qec 'swamp workflow search' /dev/null", {
    env: { TERM: "xterm", CI: "" },
  });
  assert.match(sizeless.stdout, /Name +Jobs/);
  assert.match(await screen("workflow search plum"), /No workflow matches/);
  assert.match((await box.fails("workflow run search --pick")).error, /Leave out --pick/);
});

Deno.test("--no-color holds for the picker and the query editor", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = new Sandbox(workflow("fig", [shell("dry", "true")]));
  const isColoured = async (command: string) => {
    const typed = `until grep -qsE 'Search:|Query' screen; do sleep 0.1; done; printf '\\003'`;
    const script = `timeout 60 script -qefc 'stty cols 100 rows 30; swamp ${command}' screen`;
    const env = { TERM: "xterm" };
    assert.equal(
      (await box.shell(`unset NO_COLOR CI; rm -f screen; (${typed}) | ${script}`, { env })).code,
      0,
      command,
    );
    return /\[\d+m/.test(box.read("screen"));
  };
  for (const command of ["workflow search", "data query"]) {
    assert.deepEqual([await isColoured(command), await isColoured(`${command} --no-color`)], [true, false], command);
  }
});
