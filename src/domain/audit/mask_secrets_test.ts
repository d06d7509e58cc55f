import assert from "node:assert/strict";
import * as fc from "fast-check";
import { GLOBAL_FLAGS, REPO_DIR_FLAG } from "../../cli/kit/flags.ts";
import { VAULT } from "../../cli/table/vault.ts";
import { shellWord } from "../common/text.ts";
import { maskSecrets } from "./mask_secrets.ts";

const mask = (command) => maskSecrets({ command }).command;
const PUT = "swamp vault put main KEY";

Deno.test("a secret that is given to swamp is masked, and the rest of the line stays", () => {
  // Each line has hunter2 where the mask belongs, or its masked form beside it.
  for (
    const [line, masked = line.replaceAll("hunter2", "***")] of [
      [`${PUT} hunter2`],
      [`${PUT}=hunter2 --yes && echo done`],
      [`${PUT} -- -hunter2`, `${PUT} -- ***`],
      [`${PUT} --hunter2`, `${PUT} ***`],
      [`${PUT} 'hunter2 and; more' 2>&1 | tail -1`, `${PUT} *** 2>&1 | tail -1`],
      [`${PUT} hunter2 hunter2`],
      [`${PUT} '$hunter2'`, `${PUT} ***`],
      [`${PUT}='$hunter2'`, `${PUT}=***`],
      [`${PUT} $'hunter2\\' x'; ls`, `${PUT} ***; ls`],
      [`${PUT} "unclosed hunter2`, `${PUT} ***`],
      [`${PUT} \\\n  hunter2`],
      [`swamp vault put main "KEY=hunter2"`, `${PUT}=***`],
      ["swamp vault put main hunter2"],
      ["swamp vault put KEY=hunter2"],
      ["cd x && ./dist/swamp --json vault --repo-dir . write-secret main --label a=b KEY hunter2"],
      ["deno task swamp vault put main KEY hunter2"],
      [`echo -n hunter2 | base64 | ${PUT}`],
      [`printf %s hunter2 > f; ${PUT} < f`],
      [`${PUT} <<< hunter2`],
      [`${PUT} < <(echo hunter2)`],
      [`${PUT} <<'END'\nhunter2\nit's more\nEND\nmake`, `${PUT} <<'END'\n***\nEND\nmake`],
      [`cat <<-END | ${PUT}\nhunter2\n\tEND`],
      [`export T=hunter2; ${PUT} "$T"`],
      [`${PUT} "$(echo hunter2 | base64)"`],
      [`${PUT} "$(cat <<'END'\nhunter2\nEND\n)"`],
      [`${PUT} \`echo hunter2\``],
      [`sh -c '${PUT} hunter2'`],
      [`ssh host "sh -c '${PUT} hunter2'"`],
      [`bash -c "${PUT} \\"hunter2\\""`, `bash -c '${PUT} ***'`],
      [`out=$(${PUT} hunter2) && echo "said $(${PUT} hunter2)"`],
      [`echo hunter2 | ssh host '${PUT}'`],
      [`x=\`${PUT} hunter2\`; ls`],
      [`echo hunter2 | ${PUT} --label owner=ops`],
      [`git commit -m "$(cat <<'END'\nit's done\nEND\n)" && ${PUT} hunter2`],
      [`${PUT} "a$(date)hunter2"`, `${PUT} ***`],
      [`sh <<END\n${PUT} hunter2\nEND`],
      [`# let's store it\n${PUT} hunter2`],
      [`for k in a b; do swamp vault put main $k hunter2; done`],
      ["swamp auth login --username ann --password hunter2"],
      ["swamp auth login --password=hunter2"],
      ["echo hunter2 | swamp auth login --username ann"],
      ["SWAMP_API_KEY=hunter2 make publish"],
      ["swamp model method run db login --input user=ann --input db.password=hunter2 --input=apiKey=hunter2"],
      [`swamp workflow run w --input '{"user": "ann", "token": "hunter2"}'`],
      [`${PUT} hunter2hunter2 && curl -u a:hunter2hunter2 x`, `${PUT} *** && curl -u a:*** x`],
    ]
  ) {
    assert.equal(mask(line), masked);
    assert.equal(mask(masked), masked);
  }
});

Deno.test("a line without a secret stays as it is", () => {
  for (
    const line of [
      "make test TARGET=all",
      "echo hi; swamp vault list-keys main",
      `${PUT} "$TOKEN"`,
      `${PUT} "$(gcloud auth print-access-token)"`,
      `${PUT} < deploy.pem`,
      `cat key.pem | ${PUT} --refresh-from 'cat key.pem' --refresh-ttl 1h`,
      "swamp vault put --help",
      "swamp model method run hello execute --input 'run=echo swamp is here'",
      "swamp model create @a/b c --global-arg 'password=${{ vault.get(main, KEY) }}'",
      "swamp model method run a b --input token=$TOKEN # it's set",
      "git commit -m 'swamp: mend $(a) `b`'",
      "cd /home/me/swamp && make MODE=fast",
    ]
  ) assert.equal(mask(line), line);
});

Deno.test("an error repeats no secret, nor what read-secret printed", () => {
  assert.equal(maskSecrets({ command: `${PUT} hunter2`, error: "+ put hunter2: no" }).error, "+ put ***: no");
  assert.equal(maskSecrets({ command: "swamp vault read-secret main KEY -y; false", error: "hunter2" }).error, "***");
});

Deno.test("no flag of vault put is taken for its value", () => {
  const { flags } = VAULT.subcommands.find(({ name }) => name === "put");
  for (const { name, short, value } of [...flags, ...GLOBAL_FLAGS, REPO_DIR_FLAG]) {
    for (const flag of [`--${name}${value ? " x" : ""}`, ...short ? [`-${short}`] : []]) {
      assert.equal(mask(`swamp vault put ${flag} main KEY hunter2`), `swamp vault put ${flag} main KEY ***`);
    }
  }
});

const SCRAPS = fc.string({
  unit: fc.constantFrom(..."'\"`\\$(){}<>|&;#= \nab", "<<", "swamp ", "vault put ", "$("),
  maxLength: 30,
});

Deno.test("any value, quoted for a shell, is masked at any depth", () => {
  fc.assert(
    fc.property(SCRAPS, SCRAPS, fc.nat(3), fc.boolean(), (before, after, depth, piped) => {
      const value = shellWord(`${before}hunter2${after}`);
      let line = piped ? `echo ${value} | ${PUT}` : `${PUT} ${value}`;
      while (depth--) line = `sh -c ${shellWord(line)}`;
      assert.doesNotMatch(mask(line), /hunter2/);
    }),
    { seed: 7, numRuns: 1000 },
  );
});

Deno.test("broken and huge lines are taken too", () => {
  fc.assert(fc.property(SCRAPS, (text) => typeof mask(`swamp ${text}`) === "string"), { seed: 7, numRuns: 1000 });
  for (const filler of ["a", "$(", "'", "<<a ", '"a":"', "swamp ", "a=", "#"]) {
    assert.ok(mask(`${PUT} hunter2; swamp ${filler.repeat(50_000)}`).startsWith(`${PUT} ***;`));
  }
});
