import type * as cel from "./cel.ts";

export type Cel = typeof cel;

let loaded: Cel | undefined;

export async function loadCel(): Promise<Cel> {
  return loaded ??= await import("./cel.ts");
}

/** For `createCelEnvironment`, which cannot wait: whoever loads code that names it calls `loadCel` first. */
export function loadedCel(): Cel {
  if (!loaded) throw new Error("CEL is only loaded for extensions whose source spells out createCelEnvironment");
  return loaded;
}
