// Published packages that extensions lean on, bundled for real and pointed at loopback.
import assert from "node:assert/strict";
import { computing, definition } from "./support/fixtures.ts";
import { Sandbox } from "./support/sandbox.ts";
import { serve } from "./support/servers.ts";

const LISTING = `<?xml version="1.0" encoding="UTF-8"?>
<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/"><Name>b</Name><KeyCount>2</KeyCount>
<Contents><Key>a &amp; b.txt</Key><Size>12</Size></Contents><Contents><Key>ü</Key><Size>0</Size></Contents>
</ListBucketResult>`;

Deno.test("the AWS clients sign, send, and parse XML and JSON", async () => {
  await using aws = serve((request, body) =>
    request.method === "POST"
      ? Response.json({ ResourceDescription: { Identifier: JSON.parse(body).Identifier, Properties: "{}" } })
      : request.url.includes("/missing")
      ? new Response("<Error><Code>NoSuchBucket</Code><Message>Gone</Message></Error>", { status: 404 })
      : new Response(LISTING)
  );
  // The credentials come from the environment, through the SDK's own chain, which it imports lazily.
  const config = `{ region: "eu-west-1", endpoint: "${aws.url}", forcePathStyle: true }`;
  const env = { AWS_ACCESS_KEY_ID: "id", AWS_SECRET_ACCESS_KEY: "secret", AWS_EC2_METADATA_DISABLED: "true" };
  using box = new Sandbox({
    ...computing(
      "s3",
      `[(await list("b")).Contents, await list("missing").catch((error) => [error.name, error.message])]`,
      `import { ListObjectsV2Command, S3Client } from "npm:@aws-sdk/client-s3@3";
       const list = (Bucket) => new S3Client(${config}).send(new ListObjectsV2Command({ Bucket }));`,
    ),
    ...computing(
      "cloud",
      `(await new CloudControlClient(${config}).send(get)).ResourceDescription.Identifier`,
      `import { CloudControlClient, GetResourceCommand } from "npm:@aws-sdk/client-cloudcontrol@3";
       const get = new GetResourceCommand({ TypeName: "AWS::EC2::VPC", Identifier: "vpc-1" });`,
    ),
  });
  assert.deepEqual(await box.value("s3", { env }), [
    [{ Key: "a & b.txt", Size: 12 }, { Key: "ü", Size: 0 }],
    ["NoSuchBucket", "Gone"],
  ]);
  assert.equal(await box.value("cloud", { env }), "vpc-1");
  for (const { headers } of aws.requests) {
    assert.match(headers.get("authorization"), /^AWS4-HMAC-SHA256 Credential=id\//);
  }
});

Deno.test("lodash-es computes, and postgres speaks its protocol", async () => {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const greeting = listener.accept().then(async (connection) => {
    const bytes = new Uint8Array(1000);
    const length = await connection.read(bytes);
    const fields = new TextEncoder().encode("SFATAL\0C28000\0Mno entry\0\0");
    await connection.write(Uint8Array.of("E".charCodeAt(0), 0, 0, 0, fields.length + 4, ...fields));
    connection.close();
    return new TextDecoder().decode(bytes.subarray(8, length));
  });
  using box = new Sandbox({
    ...computing("lodash", "chunk([1, 2, 3], 2)", 'import { chunk } from "npm:lodash-es@4.17.21";'),
    ...computing(
      "pg",
      `postgres("postgres://ann@127.0.0.1:${listener.addr.port}/shop")\`select 1\`.catch((error) => error.code)`,
      'import postgres from "npm:postgres@3.4.7";',
    ),
  });
  assert.deepEqual(await box.value("lodash"), [[1, 2], [3]]);
  assert.equal(await box.value("pg"), "28000");
  assert.match(await greeting, /user\0ann\0database\0shop/);
});

Deno.test("ssh2 loads without its native addons, and makes a key", async () => {
  const key = 'ssh.utils.generateKeyPairSync("ed25519").public';
  using box = new Sandbox(computing("ssh", key, 'import ssh from "npm:ssh2@1.17.0";'));
  assert.match(await box.value("ssh"), /^ssh-ed25519 /);
});

Deno.test("schemas of zod 3 coerce, validate and are described", async () => {
  using box = new Sandbox({
    ...definition("@test/old", "old", "globalArguments: {size: '3'}"),
    "extensions/models/old.ts": `import { z } from "npm:zod@3.25.76";
      export const model = { type: "@test/old", version: "2026.01.01.1",
        globalArguments: z.object({ size: z.number(), token: z.string(), zone: z.string().default("eu") }),
        resources: { state: { schema: z.object({}), lifetime: "infinite", garbageCollection: 1 } },
        methods: { run: { description: "Run", arguments: z.object({ on: z.boolean().default(false) }),
          execute: async (args, c) => void await c.writeResource("state", "main", { ...args, ...c.globalArgs }) } } };`,
  });
  const { dataArtifacts } = await box.ok("model method run old run --input on=true");
  assert.deepEqual(dataArtifacts[0].attributes, { on: true, size: 3, zone: "eu" });
  assert.match((await box.fails("model method run old run --input on=maybe")).error, /on: .*boolean/);
  assert.equal((await box.ok("model type describe @test/old")).methods[0].arguments.type, "object");
});
