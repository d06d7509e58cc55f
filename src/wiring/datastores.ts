import { messageOf, SwampError } from "../domain/common/errors.ts";
import { itemized, listed } from "../domain/common/text.ts";
import { canonicalJson, type Fields, once } from "../domain/common/values.ts";
import { askProvider, type Datastore, type DatastoreCode, type Datastores } from "../domain/datastores/datastore.ts";
import type { DatastoreProvider } from "../domain/datastores/provider.ts";
import { type DatastoreSettings, FILESYSTEM } from "../domain/datastores/settings.ts";
import type { Catalog } from "../domain/extensions/catalog.ts";
import { formatProblem } from "../domain/schemas/json_schema.ts";
import { SafeWriter } from "../infrastructure/files/safe_writer.ts";
import { BUILT_IN_DATASTORES } from "./datastore_types.ts";
import { folderDatastore, type Ignore, layoutAt, settingsAt, type Site } from "./folder_datastore.ts";

const REQUIRED = ["resolveDatastorePath", "createLock", "createVerifier"] as const;

export async function datastoreTypes(catalog: Catalog): ReturnType<Datastores["types"]> {
  const builtIn = BUILT_IN_DATASTORES.map(({ type, name, description }) => ({ type, name, description }));
  return [...builtIn, ...await catalog.providerTypes("datastore")];
}

export function openDatastores(site: Site): Datastores {
  const settings = once(() => settingsAt(site));
  const opened = new Map<string, Promise<Datastore>>();
  const closers: (() => Promise<void>)[] = [];
  const connect = async (wanted: DatastoreSettings, writer: SafeWriter): Promise<Datastore> => {
    const [provider, ignore] = await Promise.all([providerOf(site.catalog, wanted), ignoreFor(wanted)]);
    if (wanted.type === FILESYSTEM) return folderDatastore({ ...site, writer }, wanted, provider, ignore);
    const { cachedDatastore } = await import("./cached_datastore.ts");
    const datastore = await cachedDatastore({ ...site, writer }, wanted, provider, ignore);
    closers.push(() => datastore.releaseAll().finally(() => provider[Symbol.asyncDispose]?.()));
    return datastore;
  };
  return {
    types: () => datastoreTypes(site.catalog),
    settings,
    async open(given) {
      const key = canonicalJson(given ?? settings());
      // A writer serves one datastore, and the workspace's is for the repository's own.
      const opening = opened.get(key) ?? connect(given ?? settings(), given ? new SafeWriter(site.root) : site.writer);
      opened.set(key, opening);
      return await opening;
    },
    async presumedLayout(wanted) {
      const { defaultCache } = await import("./cached_datastore.ts");
      const root = wanted.type === FILESYSTEM ? String(wanted.config.path) : defaultCache(site);
      return layoutAt(site, root, wanted, await ignoreFor(wanted));
    },
    async transfer(from, to) {
      return new (await import("../infrastructure/datastores/disk_transfer.ts")).DiskTransfer(from, to, site.observer);
    },
    close: async () => void await Promise.all(closers.map((close) => close())),
  };
}

async function ignoreFor({ exclude }: DatastoreSettings): Promise<Ignore | undefined> {
  return exclude?.length ? (await import("ignore")).default : undefined;
}

async function providerOf(catalog: Catalog, { type, config }: DatastoreSettings): Promise<DatastoreProvider> {
  const code = await codeOf(catalog, type);
  const problems = await problemsWith(code, config).catch((error) => [`its schema threw: ${messageOf(error)}`]);
  if (problems.length) {
    throw new SwampError("validation_failed", itemized(`Invalid config for the datastore ${type}`, problems), {
      hint: "Correct it where it is given: --config, SWAMP_DATASTORE or .swamp.yaml.",
    });
  }
  return await askProvider(type, "start", () => {
    const provider = code.createProvider(structuredClone(config));
    const lacked = REQUIRED.filter((name) => typeof provider?.[name] !== "function");
    if (lacked.length) throw new Error(`what createProvider returns lacks ${lacked.join(", ")}`);
    return provider;
  });
}

async function problemsWith({ configSchema }: DatastoreCode, config: Fields): Promise<string[]> {
  if (!configSchema) return [];
  const { zodSchema } = await import("../domain/schemas/zod_schema.ts");
  const parsed = await zodSchema(configSchema).parse(structuredClone(config), false);
  return parsed.ok ? [] : parsed.problems.map(formatProblem);
}

async function codeOf(catalog: Catalog, type: string): Promise<DatastoreCode> {
  const code = await BUILT_IN_DATASTORES.find((builtIn) => builtIn.type === type)?.load() ??
    await catalog.providerType<DatastoreCode>("datastore", type.toLowerCase());
  if (code) return code;
  const known = (await datastoreTypes(catalog)).map((info) => info.type).filter((other) => other !== type);
  const broken = catalog.failures.length ? `. ${itemized("Failed to load", catalog.failures.slice(0, 10))}` : "";
  throw new SwampError("not_found", `Unknown datastore type: ${type}. Available: ${listed(known)}${broken}`, {
    hint: "Get its extension with swamp extension install or swamp extension pull, or choose one of those.",
  });
}
