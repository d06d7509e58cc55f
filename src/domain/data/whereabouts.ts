import { SwampError } from "../common/errors.ts";
import { listed } from "../common/text.ts";
import { type DataStore, lastWriter } from "./data_store.ts";
import type { ModelRef } from "./metadata.ts";

export type LookUp = (nameOrId: string) => (ModelRef & { name: string }) | undefined;

export interface Whereabouts {
  store: DataStore;
  model: ModelRef & { name: string };
}

/**
 * Where the data of `MODEL`, `NAMESPACE:MODEL` or `*:MODEL` is. The definitions of other namespaces are in other
 * repositories, so their models are known by what they wrote.
 * @throws SwampError if `*` finds data of that model, or that entry of it, in several namespaces.
 */
export function whereabouts(
  own: DataStore,
  lookUp: LookUp,
  reference: string,
  entry?: string,
): Whereabouts | undefined {
  const model = lookUp(reference);
  if (model) return { store: own, model };
  const [, namespace, name] = /^([^:]+):(.+)$/.exec(reference) ?? [];
  if (!name) return undefined;
  const stores = [own, ...own.neighbours?.() ?? []].filter((store) => ["*", store.namespace].includes(namespace));
  const found = stores.flatMap((store) => {
    const defined = store === own ? lookUp(name) : undefined;
    const model = defined && store.names(defined).length ? defined : lastWriter(store, name);
    return model && (entry === undefined || store.metadata(model, entry)) ? { store, model: { ...model, name } } : [];
  });
  if (found.length < 2) return found[0];
  const names = listed(found.map(({ store }) => store.namespace ?? "(none)"));
  throw new SwampError("validation_failed", `"${reference}" has data in several namespaces: ${names}`, {
    hint: `Name one of them, as in "${found[1].store.namespace}:${name}".`,
  });
}
