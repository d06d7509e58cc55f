// A loopback API of widgets and gadgets, and models of it in the shapes that published extensions have.
import { definition, vaultFile } from "./fixtures.ts";
import { Sandbox } from "./sandbox.ts";
import { serve } from "./servers.ts";

export const TOKEN = "s3cret-token";

/** Each is a demand of the API that the models below do not meet. */
export type Fault = "content type" | "missing field" | "protected";

/** It starts with the widget `prod`. `before` and `after` may answer in its place; `after` when the work is done. */
export function widgetApi(fault?: Fault) {
  const items = new Map<string, Record<string, unknown>>([["w1", { id: "w1", kind: "widgets", name: "prod" }]]);
  type Hook = (call: string) => unknown;
  const hooks: { before?: Hook; after?: Hook; fault?: Fault } = { fault };
  const refuse = (status: number, error: string) => Response.json({ error }, { status });
  let serial = 1;
  const answer = ({ method, url, headers }: Request, body: string) => {
    const [, kind, key] = new URL(url).pathname.split("/");
    const all = [...items.values()].filter((item) => item.kind === kind);
    const item = all.find(({ id, name }) => id === key || name === key);
    if (headers.get("authorization") !== TOKEN) return refuse(401, `bad token ${headers.get("authorization")}`);
    if (key && !item) return refuse(404, "not found");
    if (method === "GET") return Response.json(item ?? all);
    if (method === "DELETE") return item.protected ? refuse(409, "protected") : Response.json(items.delete(item.id));
    const given = JSON.parse(body);
    if (method === "PATCH") {
      return hooks.fault === "content type" && headers.get("content-type") !== "application/merge-patch+json"
        ? refuse(415, "send application/merge-patch+json")
        : Response.json(Object.assign(item, given));
    }
    if (hooks.fault === "missing field" && !given.owner) return refuse(422, "owner is required");
    if (all.some(({ name }) => name === given.name)) return refuse(409, "the name is taken");
    const made = {
      protected: hooks.fault === "protected",
      ...given,
      id: `w${++serial}`,
      kind,
      key: `k3y-of-${serial}`,
    };
    items.set(made.id, made);
    return Response.json(made);
  };
  const server = serve(async (request, body) => {
    const call = `${request.method} ${new URL(request.url).pathname}`;
    const early = await hooks.before?.(call);
    if (early instanceof Response) return early;
    const response = answer(request, body);
    const late = await hooks.after?.(call);
    return late instanceof Response ? late : response;
  });
  return {
    ...server,
    hooks,
    names: () => Array.from(items.values(), ({ name }) => name),
    /** The requests that change something. */
    changes: () => server.requests.filter(({ method }) => method !== "GET").map((one) => `${one.method} ${one.path}`),
  };
}

/** Each is the source of `methods`. `m(fields, execute)` makes a method, and `c` is its context. */
export const SHAPES = {
  /** The id is an argument. */
  plain: `
    list: m({}, async (_, c) => save(c, "all", { items: await api(c, "GET", "widgets") })),
    get: m({ id: text }, async ({ id }, c) => save(c, "main", await api(c, "GET", "widgets/" + id))),
    create: m({ name: text, size: z.enum(["s", "l"]), protected: z.boolean().optional() }, async (args, c) =>
      save(c, "main", await api(c, "POST", "widgets", args))),
    update: m({ id: text, color: text.optional().meta({ examples: ["red"] }), protected: z.boolean().optional() },
      async ({ id, ...rest }, c) => save(c, "main", await api(c, "PATCH", "widgets/" + id, rest))),
    delete: m({ id: text }, ({ id }, c) => api(c, "DELETE", "widgets/" + id)),
    purge: m({}, (_, c) => api(c, "DELETE", "widgets/w1")),`,
  /** The name is a global argument, and the id is known only from what `create` stored. */
  stored: `
    create: m({}, async (_, c) => save(c, "main", await api(c, "POST", "widgets", { name: c.globalArgs.name }))),
    get: m({}, async (_, c) => save(c, "main", await api(c, "GET", "widgets/" + c.globalArgs.name))),
    update: m({}, async (_, c) => save(c, "main", await api(c, "PATCH", await own(c), { color: "red" }))),
    sync: m({}, async (_, c) => save(c, "main", await api(c, "GET", await own(c)))),
    delete: m({}, async (_, c) => api(c, "DELETE", await own(c))),`,
  /** One method for all kinds. */
  picked: `
    list: m({ resourceType: kinds }, async (a, c) => save(c, "all", { items: await api(c, "GET", a.resourceType) })),
    create: m({ resourceType: kinds, name: text }, async ({ resourceType, name }, c) =>
      save(c, name, await api(c, "POST", resourceType, { name }))),
    delete: m({ resourceType: kinds, id: text }, (a, c) => api(c, "DELETE", a.resourceType + "/" + a.id)),`,
  /** A gadget belongs to a widget, whose create stores nothing. */
  nested: `
    createGadget: m({ widgetId: text, name: text }, async (a, c) => save(c, "main", await api(c, "POST", "gadgets", a))),
    deleteGadget: m({ id: text }, (a, c) => api(c, "DELETE", "gadgets/" + a.id)),
    listWidgets: m({}, async (_, c) => save(c, "all", { items: await api(c, "GET", "widgets") })),
    createWidget: m({ name: text }, (a, c) => api(c, "POST", "widgets", a)),
    deleteWidget: m({ widgetId: text }, (a, c) => api(c, "DELETE", "widgets/" + a.widgetId)),`,
  /** What it changes is named by an argument that nothing marks as a name. */
  astray: `
    create: m({ name: text }, async (args, c) => save(c, "main", await api(c, "POST", "widgets", args))),
    get: m({}, async (_, c) => save(c, "main", await api(c, "GET", "widgets/" + c.globalArgs.target))),
    delete: m({}, (_, c) => api(c, "DELETE", "widgets/" + c.globalArgs.target)),`,
};

export function widgetModel(methods: string, globals = "", more = ""): Record<string, string> {
  const source = `import { z } from "npm:zod@4";
const [text, kinds] = [z.string(), z.enum(["widgets", "gadgets"])];
const m = (fields, execute) => ({ description: "A method", arguments: z.object(fields), execute });
const save = async (c, name, data) => ({ dataHandles: [await c.writeResource("state", name, data)] });
const own = async (c) => "widgets/" + (await c.readResource("main")).id;
async function api({ globalArgs: { url, token }, signal }, method, path, body) {
  const headers = { authorization: token, "content-type": "application/json" };
  const response = await fetch(url + "/" + path, { method, headers, signal, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(method + " /" + path + ": " + response.status + " " + await response.text());
  return await response.json();
}
const schema = z.looseObject({ key: text.optional().meta({ sensitive: true, vaultKey: "widget-key" }) });
export const model = {
  type: "@test/widget",
  version: "2026.03.01.1",
  globalArguments: z.object({ url: text, token: text.meta({ sensitive: true }), ${globals} }),
  resources: { state: { schema, lifetime: "infinite", garbageCollection: 10 } },
  files: { text: { contentType: "text/plain", lifetime: "infinite", garbageCollection: 10 } },
  methods: {${methods}},
  ${more}
};`;
  return { "extensions/models/widget.ts": source };
}

/** A repository whose model `widgets` has these text global arguments, and takes its token from `env` or as given. */
export function widgetRepo(url: string, methods: string, globals: Record<string, string> = {}, rest = ""): Sandbox {
  const own = Object.keys(globals).filter((key) => key !== "token").map((key) => `${key}: text`).join();
  const given = JSON.stringify({ url, token: `\${{ "${TOKEN}" }}`, ...globals });
  return new Sandbox({
    ...widgetModel(methods, own),
    ...definition("@test/widget", "widgets", `globalArguments: ${given}\n${rest}`),
    ...vaultFile("safe"),
  });
}
