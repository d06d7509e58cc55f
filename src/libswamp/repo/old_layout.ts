// Early repositories kept their definitions under .swamp/, with symlinks to them where the files now are.
import { basename, dirname, join, relative } from "pathe";
import { warn } from "../../domain/common/log.ts";
import { ancestors, isInside, walkFiles } from "../../domain/files/paths.ts";
import type { Host } from "../../domain/workspace/workspace.ts";
import type { Plan } from "./plan.ts";

const MOVED = { ".swamp/definitions": "models", ".swamp/workflows": "workflows", ".swamp/vault": "vaults" };

export function planOldLayout(host: Host, plan: Plan): void {
  for (const [from, to] of Object.entries(MOVED)) planMove(host, plan, join(plan.root, from), join(plan.root, to));
  for (const path of walkFiles(host.files, join(plan.root, ".swamp/data"))) {
    const version = basename(path) === "latest" ? basename(host.files.resolve(path)) : "";
    if (/^\d+$/.test(version)) plan.replaceLink(relative(plan.root, path), version);
  }
}

function planMove({ files, observer }: Host, plan: Plan, from: string, to: string): void {
  const real = files.resolve(from);
  // A link from the old place to the new one is somebody's own migration.
  if (files.kind(from) !== "folder" || real !== join(files.resolve(dirname(from)), basename(from))) return;
  const named = (path: string): string => relative(plan.root, path);
  const leadsBack = (path: string): boolean => isInside(real, files.resolve(path));
  const moves = walkFiles(files, from).map((source) => ({ source, target: to + source.slice(from.length) }));
  const blocked = moves.filter(({ target }) => files.kind(target) && !leadsBack(target));
  for (const { source, target } of blocked) {
    warn(observer, `${named(source)} stays where it is, because ${named(target)} exists. Keep one, delete the other.`);
  }

  const staying = new Set(blocked.map(({ source }) => files.resolve(source)));
  const present = leadsBack(to) ? [to] : walkFiles(files, to);
  const links = new Set(present.filter((path) => leadsBack(path) && !staying.has(files.resolve(path))));
  // A folder that held nothing but such links goes with them.
  const inUse = new Set([to, ...present.filter((path) => !links.has(path)).flatMap((path) => ancestors(path, to))]);
  for (const link of links) plan.remove(named(ancestors(link, to).findLast((path) => !inUse.has(path)) ?? link));
  for (const move of moves) if (!blocked.includes(move)) plan.move(named(move.source), named(move.target));
  if (!blocked.length) plan.remove(named(from));
}
