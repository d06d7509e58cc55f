// Real containers: podman with a store of its own, and an image made from this machine's busybox.
import assert from "node:assert/strict";
import { join } from "pathe";
import type { Sandbox } from "./sandbox.ts";

export const IMAGE = "localhost/base:1";

const NEEDED = "command -v podman && command -v runc && command -v busybox";
export const HAS_CONTAINERS: boolean = new Deno.Command("/bin/sh", { args: ["-c", NEEDED] }).outputSync().success;

/** Writes the program `podman.sh` into the repository, which notes its arguments in `podman.log`, and makes the image. */
export async function setUpContainers(s: Sandbox): Promise<void> {
  const store = join(s.root, "containers");
  s.write({
    // Build machines allow fewer open files than podman asks for, and crun refuses their cgroups.
    [`${store}/conf`]:
      '[containers]\ndefault_ulimits=["nofile=4096:4096","nproc=4096:4096"]\n[engine]\nruntime="runc"\n',
    "podman.sh": `#!/bin/sh
echo "$*" >>"${s.path("podman.log")}"
CONTAINERS_CONF="${store}/conf" exec podman --root "${store}/root" --runroot "${store}/run" --storage-driver vfs "$@"
`,
  });
  const { code, stderr } = await s.shell(`set -e
    image="${store}/image"
    chmod +x podman.sh
    mkdir -p "$image/bin" "$image/tmp"
    cp "$(command -v busybox)" "$image/bin"
    for name in sh echo cat sleep pwd touch; do ln -s busybox "$image/bin/$name"; done
    ldd "${Deno.execPath()}" "$image/bin/busybox" | grep -o '/[^ ]* ' | xargs -I{} sh -c 'cp -L --parents {} "$0"' "$image"
    tar -C "$image" -c . | ./podman.sh import -q --change 'ENV PATH=/bin' - ${IMAGE}`);
  assert.equal(code, 0, stderr);
}

/** A `driverConfig` for that image, with Deno in it and no network. */
export function containerConfig(more: object = {}): object {
  const volumes = [`${Deno.execPath()}:/bin/deno:ro`];
  const extraArgs = ["--pull=never", "--stop-timeout=0"];
  return { command: "./podman.sh", image: IMAGE, network: "none", volumes, extraArgs, ...more };
}
