// The library: the use cases, and the calls that join them to this machine.
export * from "./src/libswamp/mod.ts";
export { openHost } from "./src/wiring/host.ts";
export { openWorkspace } from "./src/wiring/folder_workspace.ts";
export { connectWorkspace } from "./src/wiring/workspace.ts";
export { openInstaller } from "./src/wiring/installer.ts";
export { openRegistry } from "./src/wiring/registry.ts";
export { openPublishing } from "./src/wiring/publishing.ts";
