/** Loads the zod that bundles share. */
export async function provideZod(): Promise<object> {
  return (await import("./global_zod.ts")).default;
}

/** Whether a specifier stands for zod 4, whatever its pin. */
export function isSharedZod(specifier: string): boolean {
  return /^(zod|npm:\/?zod(@(latest|\*|[~^=>]*4(\.[^/]*)?))?)(\/v4)?$/.test(specifier);
}

/** A module with zod's exports that holds none of its code. */
export async function zodShim(): Promise<string> {
  const names = Object.keys(await provideZod());
  return [
    ...names.map((name, index) => `const z${index} = /* @__PURE__ */ pick(${JSON.stringify(name)});`),
    "function pick(name) { return globalThis.__swamp_zod[name]; }",
    `export { ${names.map((name, index) => `z${index} as ${name}`).join(", ")} };`,
  ].join("\n");
}
