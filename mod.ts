// The library: the use cases, and the two calls that join them to this machine.
export * from "./src/libswamp/mod.ts";
export { openHost } from "./src/wiring/host.ts";
export { openWorkspace } from "./src/wiring/workspace.ts";
