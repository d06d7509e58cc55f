import assert from "node:assert/strict";
import * as fc from "fast-check";
import { holds, refusal } from "../../../integration/support/unit.ts";
import { placeholder, withReferences } from "./shell_quoting.ts";

/** In the scripts and in what they print, `§` is the secret. `put` prints each of its arguments in angle brackets. */
const PLACES: [script: string, printed: string][] = [
  ["put § a§b §§", "<§><a§b><§§>"],
  [`put "§" "it's §" "\\"§"`, `<§><it's §><"§>`],
  [`put '§' 'a "§" \\' §`, `<§><a "§" \\><§>`],
  [`x=§; put "$x" \\'§ $unset§`, "<§><'§><§>"],
  [`# it's § "\nput § # and § isn't\nput a#'§' $(printf b)#'§' \\ #'§' §#'§'`, "<§><a#§><b#§>< #§><§#§>"],
  [`put \\§ "\\§" '\\§' \\\\§ "\\\\§"`, "<§><\\§><\\§><\\§><\\§>"],
  [`put $§ "$§" \\$§`, "<$§><$§><$§>"],
  [`put "$(put § "§" '§')" "$( (put §) )'§"`, "<<§><§><§>><<§>'§>"],
  [`put "$(case a in a) put §;; (b) ;; esac; put '§')§" "$(put case) §"`, "<<§><§>§><<case> §>"],
  [`put "$(# it's )\nput §)"`, "<<§>>"],
  ['x=`put § "§" \'§\' "\\\\§"`; put "$x" "`put \\"§\\" §`"', "<<§><§><§><\\§>><<§><§>>"],
  ['x=`y=\\`put § \'§\'\\`; put "\\$y"`; put "$x"', "<<<§><§>>>"],
  [`put \${u:-§} \${u:-"§"} \${u:-'§'} "\${u:-§}" "\${u:-'§'}" "\${u:-"§"}" \${#u}§`, "<§><§><§><§><'§'><§><0§>"],
  [`x=§end; y=a§; put "\${x#§}" \${y%§} "\${x#'§'}"`, "<end><a><end>"],
  [`put $((1 << 2))'§' "$(((1) + 2))§"\nput §`, "<4§><3§><§>"],
  [
    `cat <<EOF\nit's "§" '§' \\§ # §\n$(put § '§') \`put §\` \${u:-§}\nEOF\nput §`,
    `it's "§" '§' \\§ # §\n<§><§> <§> §\n<§>`,
  ],
  ["cat <<-EOF\n\t§\n\tEOF\nput '§'", "§\n<§>"],
  ["cat <<'EOF'\n$HOME `x` \\ § \\§ $§ it's\\\nEND\nEOF\nput §", "$HOME `x` \\ § \\§ $§ it's\\\nEND\n<§>"],
  [`cat <<- "E F"; put '§'\n\t$x §\n\tE F\ncat <<\\X\n$x\nX`, "$x §\n<§>$x\n"],
  ["cat <<A; cat << 'B' # it's\n§\nA\n§$x\nB\n# it's\nput §", "§\n§$x\n<§>"],
  [`put "$(cat <<EOF\n'§.\nEOF\n)"`, "<'§.>"],
  ["cat <<EOF\na\\\nEOF\n'§'\nEOF", "aEOF\n'§'\n"],
];

function run(script: string, secret: string): string {
  const env = { __SWAMP_VAULT_0: secret };
  const rewritten = withReferences(script.replaceAll("§", placeholder(0)), env);
  const args = ["-c", `put() { printf '<%s>' "$@"; }\n${rewritten}`];
  const { stdout, stderr } = new Deno.Command("/bin/sh", { args, env }).outputSync();
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(stdout) + new TextDecoder().decode(stderr);
}

const SYNTAX = [..."'\"\\`$*?[]{}()#;&|<>~! \t\n", "$(echo ran)", "`echo ran`", "$HOME", "\nEOF\n", "\nEND\n", "-n"];
const secrets = fc.oneof(fc.string({ unit: fc.constantFrom(...SYNTAX) }), fc.string({ unit: "binary" }))
  .filter((secret) => !secret.includes("\0"));

Deno.test("any secret arrives whole, wherever it stands in the script", async () => {
  await holds(
    fc.property(secrets, (secret) => {
      for (const [script, printed] of PLACES) {
        assert.equal(run(script, secret), printed.split("§").join(secret), script);
      }
    }),
    25,
  );
});

Deno.test("no construct leaves the reading of the script astray for the next", async () => {
  await holds(
    fc.property(secrets, fc.array(fc.constantFrom(...PLACES), { minLength: 2 }), (secret, places) => {
      const script = places.map(([one]) => `unset x y\n${one}`).join("\n");
      assert.equal(run(script, secret), places.map(([, printed]) => printed).join("").split("§").join(secret));
    }),
    100,
  );
});

Deno.test("arithmetic takes a whole number, and places that take no variable are refused", () => {
  assert.equal(run("put $((§ + 1)) $(( $(printf %s §) ))", "41"), "<42><41>");
  const refused = { "put $((§))": "whole number", "cat <<§": "delimiter", "put ${§}": "name", "put ${x§}": "name" };
  for (const [script, word] of Object.entries(refused)) {
    assert.throws(() => run(script, "a[1]"), refusal("validation_failed", word), script);
  }
});

Deno.test("a script changes only at its secrets, however broken it is", async () => {
  const text = fc.string({
    unit: fc.constantFrom(...SYNTAX, "case ", "esac", "<<EOF", "$((", "${x", "a"),
    maxLength: 30,
  });
  await holds(
    fc.property(text, (script) => {
      assert.equal(withReferences(`${placeholder(0)} ${script}`, {}), `"\${__SWAMP_VAULT_0}" ${script}`);
    }),
    2000,
  );
});
