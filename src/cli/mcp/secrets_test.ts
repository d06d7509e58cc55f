import assert from "node:assert/strict";
import { secretsIn } from "./secrets.ts";

Deno.test("the environment's secrets are known by their names", () => {
  const found = (name) => secretsIn({ [name]: "long-enough" }).length === 1;
  const secret = ["GITHUB_TOKEN", "AWS_SECRET_ACCESS_KEY", "PGPASSWORD", "SWAMP_API_KEY", "MYSQL_PWD", "npm_authToken"];
  const plain = ["HOME", "PATH", "PWD", "OLDPWD", "SSH_AUTH_SOCK", "TOKEN_FILE", "KEYMAP", "GIT_AUTHOR_NAME", "REGION"];
  assert.deepEqual([...secret, ...plain].filter(found), secret);
  assert.deepEqual(
    secretsIn({ USE_TOKEN: "true", QUEUE_URL: "postgres://me:hunter2@db/x", SITE_URL: "https://host:8443/a@b" }),
    ["hunter2"],
  );
});
