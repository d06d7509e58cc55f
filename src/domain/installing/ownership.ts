// A lockfile is committed, so its list of files is somebody's claim. This decides which of them we act on.
import { basename, dirname, isAbsolute, normalize, relative } from "pathe";
import { SwampError } from "../common/errors.ts";
import { memoize } from "../common/values.ts";
import { isInside, walkFiles } from "../files/paths.ts";
import { SKILL_FILE } from "../skills/skill.ts";
import type { Site } from "./installer.ts";
import { folderOf, isBundle, isOfOldLayout, isSkillCopy, OWN_PARTS, SKILL_FOLDERS } from "./layout.ts";
import { type Lock, lockfileIn } from "./lockfile.ts";

type Place = Pick<Site, "files" | "root">;

/** What one extension may write and delete. Paths are relative to the repository. */
export class Ownership {
  readonly #others = new Map<string, string>();
  readonly #realFolder = memoize((folder: string) => this.site.files.resolve(`${this.site.root}/${folder}`));

  constructor(private readonly site: Place, private readonly name: string, private readonly lock: Lock) {
    for (const [other, { files = [] }] of lock) {
      if (other !== name) { for (const path of files) this.#others.set(path, other); }
    }
  }

  /** Another extension that lists the path. */
  rival(path: string): string | undefined {
    return this.#others.get(path);
  }

  /** The paths of its entry. @throws SwampError if one is outside the repository. */
  listed(): string[] {
    const paths = (this.lock.get(this.name)?.files ?? []).map((written) => {
      const path = normalize(written).replace(/\/$/, "");
      if (isAbsolute(written) || /^\.\.(\/|$)|\0/.test(path)) throw this.#outside(written);
      this.#real(path);
      return path;
    });
    return [...new Set(paths)];
  }

  /** What is on disk in its own folder, listed or not, without the extensions that nest there. */
  present(): string[] {
    const { files, root } = this.site;
    const nested = [...this.lock.keys()].filter((other) => other.startsWith(`${this.name}/`)).map(folderOf);
    const mine = new Set(this.lock.get(this.name)?.files);
    return OWN_PARTS.map((part) => `${root}/${folderOf(this.name)}/${part}`)
      .flatMap((path) => files.kind(path) === "file" ? path : walkFiles(files, path))
      .map((path) => path.slice(root.length + 1))
      .filter((path) => mine.has(path) || !nested.some((folder) => isInside(folder, path)));
  }

  /** Whether it is one skill, or one file in a place where a pull puts files, both as written and with links resolved. */
  mayDelete(path: string): boolean {
    const { files, root } = this.site;
    if (this.rival(path)) return false;
    if (isSkillCopy(path)) return isSkillCopy(this.#real(path)) || Boolean(files.kind(`${root}/${path}/${SKILL_FILE}`));
    return this.mayWrite(path) && files.kind(`${root}/${path}`) !== "folder";
  }

  /** @throws SwampError if a link takes it out of the repository. */
  mayWrite(path: string): boolean {
    return [path, this.#real(path)].every((one) =>
      one.startsWith(`${folderOf(this.name)}/`) || isBundle(one) ||
      SKILL_FOLDERS.some((folder) => one.startsWith(`${folder}/`)) ||
      (isOfOldLayout(one) && one !== lockfileIn(dirname(one)))
    );
  }

  /** `.swamp` may itself be a link to another disk. */
  #real(path: string): string {
    const top = path.startsWith(".swamp/") ? ".swamp" : ".";
    const [boundary, folder] = [top, dirname(path)].map(this.#realFolder);
    if (!isInside(boundary, folder)) throw this.#outside(`${path}, which leads to ${folder}`);
    return normalize(`${top}/${relative(boundary, folder)}/${basename(path)}`);
  }

  #outside(path: string): SwampError {
    return new SwampError("unsafe_path", `A file of ${this.name} lies outside the repository: ${path}`, {
      hint: "Nothing was changed. Take that path out of upstream_extensions.json, or replace the symlink on it.",
    });
  }
}
