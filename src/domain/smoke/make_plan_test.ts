import assert from "node:assert/strict";
import * as fc from "fast-check";
import { z } from "zod";
import { holds, refusal } from "../../../integration/support/unit.ts";
import { mapValues } from "../common/values.ts";
import { toYaml } from "../files/to_yaml.ts";
import { newDefinition } from "../models/definition.ts";
import { inProcessType } from "../models/in_process_type.ts";
import { makePlan, narrowed } from "./make_plan.ts";
import { objectionTo } from "./ownership.ts";
import { givenTo } from "./plan.ts";
import { readPlan } from "./read_plan.ts";
import { roleOf } from "./roles.ts";

const [NAME, ID] = ["${{ smoke.name }}", "${{ smoke.id }}"];
const text = z.string();

/** Each method is its fields or its schema, or `[fields, kind]`. `given` has the definition's arguments by method. */
function planning(
  methods,
  { globals = {}, values = {}, given = {}, stores = {}, type = "@acme/widget", inputs, specs = { state: stores } }:
    never = {},
) {
  const code = {
    type,
    version: "2026.03.01.1",
    globalArguments: z.object(globals),
    resources: mapValues(specs, (fields) => ({ schema: z.object(fields), lifetime: "infinite", garbageCollection: 1 })),
    methods: mapValues(methods, (method) => {
      const [fields, kind] = [method].flat();
      return { description: "", kind, arguments: fields.parse ? fields : z.object(fields), execute() {} };
    }),
  };
  const { description } = inProcessType({ code }, [], assert.fail);
  const stored = mapValues(given, (args) => ({ arguments: args }));
  const definition = { ...newDefinition(description, "m", values), methods: stored, inputs };
  return { type: description, definition, hasState: true };
}

/** The steps that call a method, in order. */
function calls(...about: Parameters<typeof planning>) {
  const { steps, cleanup } = makePlan(planning(...about), { write: true, methods: [] });
  return [...steps, ...cleanup].filter(({ expect }) => !expect);
}

function running(steps) {
  return steps.filter(({ skip }) => !skip).map(({ method, resource }) => [method, resource].join(" ").trim());
}

Deno.test("a name gives a kind only where it can mean nothing else", () => {
  const kinds = {
    getWidget: "read",
    list_widgets: "list",
    "delete-widget": "delete",
    widget_create: "create",
    widget_list: "list",
    allow_list: "action",
    getOrCreate: "action",
    listen: "action",
    reboot: "action",
  };
  const { type } = planning({ ...mapValues(kinds, () => ({})), getToken: [{}, "action"], provision: [{}, "create"] });
  assert.deepEqual(mapValues(type.methods, (method) => roleOf(type, method).kind), {
    ...kinds,
    getToken: "action",
    provision: "create",
  });
});

Deno.test("arguments come from the definition, then defaults, examples and enums; what is lacking is named", () => {
  const fields = {
    a: text.default("default"),
    b: text.default("default").meta({ examples: ["example"] }),
    c: z.enum(["first", "second"]).meta({ examples: ["second"] }),
    d: z.object({ e: z.array(z.enum(["first", "second"])), f: text.optional() }),
    g: text.optional().meta({ examples: ["example"] }),
    region: text,
    secret: text.meta({ sensitive: true }),
  };
  const [list, get] = calls({ list: fields, get: { x: text, y: z.number(), who: text } }, {
    globals: { region: text },
    values: { region: "eu" },
    given: { list: { a: "${{ env.A }}", secret: "hunter2" }, get: { who: "${{ inputs.who }}" } },
    inputs: { properties: { who: { type: "string" } } },
  });
  assert.deepEqual([list.skip, list.arguments], [undefined, {
    a: "${{ env.A }}",
    b: "default",
    c: "second",
    d: { e: ["first"] },
  }]);
  assert.equal(get.skip, "no value for x, y, who");
});

Deno.test("methods are grouped by their noun, and removed in reverse; a parent's id is not the child's", () => {
  const steps = calls({
    createZone: { name: text },
    deleteZone: { zoneId: text },
    list_zones: {},
    create_dns_record: { zoneId: text, name: text, type: z.enum(["A", "TXT"]) },
    get_dns_record: { zoneId: text, recordId: text },
    delete_dns_record: { zoneId: text, recordId: text },
    createKey: { name: text },
    delete_all: {},
    restartZone: { zoneId: text },
  }, { globals: { zoneId: text }, values: { zoneId: "z1" } });
  assert.deepEqual(running(steps), [
    "list_zones",
    "createZone zone",
    "create_dns_record dns-record",
    "get_dns_record dns-record",
    "delete_dns_record dns-record",
    "deleteZone zone",
  ]);
  assert.deepEqual(steps.slice(-2).map((step) => [step.arguments, step.globalArguments]), [
    [{ recordId: ID }, undefined],
    [{ zoneId: ID }, { zoneId: ID }],
  ]);
});

Deno.test("an enum or a union that picks the resource gives a cycle for each value", () => {
  const kind = z.enum(["cat", "dog"]);
  const create = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("cat"), name: text }),
    z.object({ kind: z.literal("dog"), title: text }),
  ]);
  const steps = calls({ create, delete_all: { kind }, delete: { kind, id: text } }).filter(({ skip }) => !skip);
  assert.deepEqual(steps.map((step) => step.arguments), [
    { kind: "cat", name: NAME },
    { kind: "dog", title: NAME },
    { kind: "dog", id: ID },
    { kind: "cat", id: ID },
  ]);
});

Deno.test("an enum picks the resource under any name if its values say so, and a kind does so on create alone", () => {
  const pets = z.enum(["cat", "dog"]);
  const made = (methods, rest?) => running(calls(methods, rest)).join();
  const [create, one, specs] = [{ pet: pets, name: text }, { id: text }, { cat: {}, dog: {} }];
  const each = "create cat,create dog,delete dog,delete cat";
  assert.equal(made({ create, delete: { pet: pets, ...one } }, { specs }), each);
  assert.equal(made({ create, delete: one }, { specs }), each);
  assert.equal(made({ create: { kind: pets, name: text }, delete: one }), each);
  assert.equal(made({ create, deleteCat: one, deleteDog: one }), "create cat,create dog,deleteDog dog,deleteCat cat");
  assert.equal(made({ create, delete: { pet: pets, ...one } }), "create widget,delete widget");
});

Deno.test("a child is made in the test's own parent, whose id is not looked for under the child's word", () => {
  const steps = calls({
    createTicket: { projectId: text, title: text },
    updateTicket: { projectId: text, id: text, note: text },
    deleteTicket: { projectId: text, id: text },
    createProject: { name: text },
    getProject: { projectId: text },
    deleteProject: { projectId: text },
  }, { specs: { project: { id: text }, ticket: { id: text, projectId: text, note: text.optional() } } });
  const projectId = "${{ steps.create_project.id }}";
  assert.deepEqual(steps.map((step) => [step.method, step.skip ?? step.arguments]), [
    ["createProject", { name: NAME }],
    ["getProject", { projectId: ID }],
    ["createTicket", { title: NAME, projectId }],
    ["updateTicket", "no value for note"],
    ["deleteTicket", { id: ID, projectId }],
    ["deleteProject", { projectId: ID }],
  ]);
  const circle = { createA: { name: text, bId: text }, createB: { name: text, aId: text } };
  assert.deepEqual(running(calls({ ...circle, deleteA: { id: text }, deleteB: { id: text } })), []);
});

Deno.test("the one id that a bare delete needs is that of what create made, unless create takes it too", () => {
  const removal = (create) => calls({ create: { name: text, ...create }, delete: { noteId: text } }).at(-1);
  assert.deepEqual([removal({}).arguments, removal({}).skip], [{ noteId: ID }, undefined]);
  assert.equal(removal({ noteId: text }).skip, "no value for noteId");
});

Deno.test("without --write, only what --write would run is said to need it", () => {
  const about = planning({ create: { name: text }, sync: {}, delete: {}, reboot: {}, deleteKey: {} });
  const { steps } = makePlan(about, { write: false, methods: [] });
  assert.deepEqual(steps.filter(({ skip }) => skip === "needs --write").map(({ method }) => method), [
    "create",
    "sync",
    "delete",
  ]);
});

Deno.test("a generated cloud model gets the name in each global argument that is one", () => {
  const steps = calls({ create: {}, update: {}, sync: {}, delete: { identifier: text } }, {
    type: "@acme/aws/s3/bucket",
    globals: { name: text, BucketName: text.optional(), Arn: text.optional() },
    values: { name: "main", BucketName: "prod", Arn: "arn:prod" },
    stores: { Arn: text },
  });
  assert.deepEqual(running(steps), ["create bucket", "update bucket", "sync bucket", "delete bucket"]);
  assert.deepEqual([steps[0].globalArguments, steps[0].omit], [{ name: NAME, BucketName: NAME }, ["Arn"]]);
  assert.deepEqual(steps[3].arguments, { identifier: NAME });
  assert.equal(steps[3].globalArguments.Arn, "${{ steps.create_bucket.attributes.Arn }}");
});

Deno.test("nothing is created that could not be named, or removed safely", () => {
  const why = (methods, rest?) => calls(methods, rest).find(({ method }) => method === "create").skip;
  const create = { name: text };
  assert.match(why({ create: { size: z.number().default(1) }, delete: {} }), /no argument takes a name/);
  assert.match(why({ create: { name: text.max(10) }, delete: {} }), /name does not take a name like smoke-test-/);
  assert.match(why({ create }), /no delete method/);
  assert.match(why({ create, delete: { id: text, reason: text } }), /no value for reason/);
  assert.match(why({ create, delete: { target: text } }, { given: { delete: { target: "prod" } } }), /target may name/);
  assert.match(why({ create, delete: {} }, { globals: { target: text.default("prod") } }), /target may name/);
  assert.equal(why({ create, delete: {} }, { globals: { baseUrl: text }, values: { baseUrl: "x" } }), undefined);
});

Deno.test("an action runs only if it is asked for, with --write, and then on what the test made", () => {
  const about = planning({ create: { name: text }, delete: { id: text }, restart: { id: text }, list: {} });
  const planned = (write, methods) => narrowed(makePlan(about, { write, methods }), about, methods);
  const { steps, cleanup } = planned(true, ["restart"]);
  assert.deepEqual(running([...steps, ...cleanup]), ["restart", "create widget", "restart widget", "delete widget"]);
  assert.deepEqual([steps[0].expect, steps[2].arguments], ["refused", { id: ID }]);
  assert.deepEqual(planned(false, ["restart"]).steps.map(({ skip }) => skip), [undefined, "needs --write"]);
});

Deno.test("the id of what was made is no licence for another kind of resource, or for all", () => {
  const { type, definition } = planning({ deleteGadget: { id: text }, deleteTag: { widgetId: text }, delete_all: {} });
  const subject = { noun: "widget", namedBy: ["name"], isOurs: (value) => value === "7" };
  const objection = (method, args) => objectionTo(type, definition, { method, arguments: args }, subject);
  assert.match(objection("deleteGadget", { id: 7 }), /about "gadget"/);
  assert.match(objection("delete_all", {}), /about "all"/);
  assert.match(objection("deleteTag", { widgetId: 8 }), /widgetId names something/);
  assert.equal(objection("deleteTag", { widgetId: 7 }), undefined);
});

Deno.test("a faulty plan is refused with each problem and its line", async () => {
  const about = planning({ create: { name: text }, delete: { id: text }, list: {} });
  const refused = (plan, ...parts) =>
    assert.rejects(readPlan(plan, "p.yaml", about), refusal("invalid_file", ...parts));
  await refused("", "p.yaml:1:1", "expected object");
  await refused("steps:\n- method: create\n  args: {}", "p.yaml:3:3", "steps[0].args: is not declared");
  await refused("type: other/type\nsteps: []", "but the model has the type @acme/widget");
  await refused(
    "steps:\n- method: toString\n- method: delete\n- {method: create, resource: widget}",
    '"toString" is no method',
    "steps[1].resource: is required",
    'needs a delete of "widget" under cleanup (line 4)',
  );

  const cleaning = (rest) =>
    `steps:
- {id: old, method: list}
- {id: made, method: create, resource: widget, arguments: {name: "${NAME}"}}
cleanup:
- {method: delete, resource: widget, ${rest}}`;
  const by = (id) => cleaning(`arguments: {id: "${id}"}`);
  await refused(by("w1"), "cleanup[0]: would be refused: id names something that this test did not create (line 5)");
  await refused(by("${{ steps.old.attributes.id }}"), "id names something");
  await refused(by("${{ steps.mad.id }}"), "a step that the plan does not have");
  await refused(cleaning("case: bare"), "no value for id");
  await refused(cleaning("skip: later"), "needs a delete");
  for (const id of [ID, NAME, "${{ steps.made.attributes.id }}"]) await readPlan(by(id), "p.yaml", about);
});

const KEYS = ["name", "id", "widgetId", "widget_name", "ids", "title", "color", "zoneId", "resourceType"];
const METHODS = "create get update delete sync list reboot purge delete_all createGadget deleteGadget".split(" ");
const anyFields = fc.dictionary(fc.constantFrom(...KEYS), fc.constantFrom("given", "required", "optional", "default"), {
  maxKeys: 3,
  noNullPrototype: true,
});
/** Every value that the definition or a default has is "existing". */
const anyPlanning = fc.tuple(
  fc.record(Object.fromEntries(METHODS.map((name) => [name, anyFields])), {
    requiredKeys: ["create", "delete"],
  }),
  anyFields,
).map(([methods, globals]) => {
  const schemas = (fields) =>
    mapValues(fields, (how, key) => {
      if (key === "resourceType") return z.enum(["cat", "dog"]);
      return how === "default" ? text.default("existing") : how === "optional" ? text.optional() : text;
    });
  const values = (fields) =>
    Object.fromEntries(Object.keys(fields).filter((key) => fields[key] === "given").map((key) => [key, "existing"]));
  const given = mapValues(methods, values);
  return planning(mapValues(methods, schemas), { globals: schemas(globals), values: values(globals), given });
});

Deno.test("any plan reads back as it was printed, and without --write starts only reads", async () => {
  await holds(fc.asyncProperty(anyPlanning, fc.boolean(), async (about, write) => {
    const plan = makePlan(about, { write, methods: [] });
    assert.deepEqual(await readPlan(toYaml(plan), "p.yaml", about), plan);
    const started = [...plan.steps, ...plan.cleanup].filter(({ skip, expect }) => !skip && !expect);
    const allowed = write ? /^(?!reboot|purge|delete_all)/ : /^(get|list)$/;
    for (const { method } of started) assert.match(method, allowed);
  }));
});

Deno.test("any cycle names what it creates, removes it in reverse, and passes on no name or id that existed", async () => {
  let cycles = 0;
  await holds(
    fc.property(anyPlanning, (about) => {
      const { steps, cleanup } = makePlan(about, { write: true, methods: [] });
      const changes = [...steps, ...cleanup].filter((step) =>
        !step.skip && !step.expect && !/^(get|list)$/.test(step.method)
      );
      const of = (verb) => changes.filter(({ method }) => method.startsWith(verb));
      assert.deepEqual(
        of("create").map(({ resource }) => resource),
        of("delete").map(({ resource }) => resource).reverse(),
      );
      cycles += of("create").length;
      for (const step of changes) {
        const { args, globals } = givenTo(step, about.definition);
        const keys = step.resource === "widget" ? KEYS.slice(0, 5) : ["name", "id", "ids"];
        assert.deepEqual(keys.filter((key) => args[key] === "existing" || globals[key] === "existing"), []);
        if (step.case === "create") assert.ok([args, globals].flatMap(Object.values).includes(NAME));
      }
    }),
    400,
  );
  assert.ok(cycles > 50, `only ${cycles} cycles were planned`);
});
