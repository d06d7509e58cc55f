/** Every bundle takes zod from this global, so that its schemas and their metadata are ours to read. */
export async function provideZod(): Promise<object> {
  const zod = await import("zod");
  Object.assign(globalThis, { __swamp_zod: zod });
  return zod;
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
