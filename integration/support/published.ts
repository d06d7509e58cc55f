// Extensions put straight into the real registry, without an author's repository.
import { encodeText } from "../../src/domain/common/text.ts";
import { toYaml } from "../../src/domain/files/to_yaml.ts";
import { METADATA_LISTS } from "../../src/domain/registry/registry.ts";
import { openArchives } from "../../src/wiring/archives.ts";
import { openHost } from "../../src/wiring/host.ts";
import { openRegistry } from "../../src/wiring/registry.ts";
import { startRegistry } from "./registry.ts";
import { Sandbox } from "./sandbox.ts";
import { serve } from "./servers.ts";

export const [V1, V2] = ["2026.01.02.9", "2026.01.02.10"];
export const LOCKFILE = "extensions/models/upstream_extensions.json";

export function skillFile(name: string, description = `Use for ${name}`): string {
  return `---\nname: ${name}\ndescription: ${description}\n---\nDo it well.\n`;
}

/** A registry behind a relay that keeps the requests, and lets `intercept` answer in its place. */
export async function startShop() {
  const registry = await startRegistry();
  const host = openHost();
  const client = openRegistry(host, { url: registry.url, key: registry.key });
  const relay = serve(async (request) => {
    const { pathname, search } = new URL(request.url);
    return await shop.intercept?.(decodeURIComponent(pathname)) ??
      await fetch(registry.url + pathname + search, { redirect: "manual" });
  });
  const shop = {
    registry,
    requests: relay.requests,
    env: { SWAMP_CLUB_URL: relay.url },
    intercept: undefined as undefined | ((path: string) => Response | undefined | Promise<Response | undefined>),
    /** `files` are relative to the archive's `extension/`, and `more` is laid over the manifest. */
    async publish(name: string, files: Record<string, string | Uint8Array> = { "files/a.md": name }, more = {}) {
      const { channel, ...manifest } = { name, version: V1, dependencies: [], channel: undefined, ...more };
      const all = { "manifest.yaml": toYaml({ manifestVersion: 1, workflows: ["w.yaml"], ...manifest }), ...files };
      const archive = await openArchives(host).pack(
        Object.entries(all).map(([path, one]) => ({
          path,
          content: () => typeof one === "string" ? encodeText(one) : one,
          mode: path.endsWith(".sh") ? 0o755 : undefined,
        })),
      );
      const { version, dependencies } = manifest;
      const publication = { name, version, dependencies, channel, description: "", platforms: [], labels: [] };
      await client.publish(publication, archive, Object.fromEntries(METADATA_LISTS.map((key) => [key, []])) as never);
    },
    /** A repository whose commands go to this registry. */
    user: (files: Record<string, string | Uint8Array> = {}) => new User(files, relay.url),
    async [Symbol.asyncDispose]() {
      await relay[Symbol.asyncDispose]();
      await registry[Symbol.asyncDispose]();
    },
  };
  return shop;
}

class User extends Sandbox {
  constructor(files: Record<string, string | Uint8Array>, private readonly url: string) {
    super(files);
    Deno.mkdirSync(`${this.root}/tmp`);
  }

  override spawn(...[program, args, options]: Parameters<Sandbox["spawn"]>) {
    const env = { SWAMP_CLUB_URL: this.url, TMPDIR: `${this.root}/tmp`, ...options?.env };
    return super.spawn(program, args, { ...options, env });
  }

  /** Runs with `--json`, and gives the result with the documents of its stream. */
  async stream(command: string) {
    const result = await this.run(`${command} --json`);
    const documents = result.stdout.split(/^(?=\{)/m).filter(Boolean).map((text) => JSON.parse(text));
    return Object.assign(result, { documents, merged: Object.assign({}, ...documents) });
  }

  /** Expects success. */
  async pull(words: string) {
    const result = await this.stream(`extension pull ${words}`);
    if (result.code) throw new Error(result.stderr);
    return result.merged;
  }

  get lock() {
    return JSON.parse(this.read(LOCKFILE));
  }

  /** Every file with its text, but for what was built. */
  get state() {
    return this.files().filter((path) => !/bundles\/(builds|index)/.test(path)).map((path) => [path, this.read(path)]);
  }
}
