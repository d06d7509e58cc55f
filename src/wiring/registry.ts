import { once } from "../domain/common/values.ts";
import { type Access, accessInForce } from "../domain/registry/credentials.ts";
import type { Registry } from "../domain/registry/registry.ts";
import type { Host } from "../domain/workspace/workspace.ts";
import { HttpRegistry } from "../infrastructure/registry/http_registry.ts";

/** The registry in force, or the one given. Opening reads no file and makes no request. */
export function openRegistry(host: Host, access?: Access): Registry {
  return new HttpRegistry(host, once(() => access ?? accessInForce(host)));
}
