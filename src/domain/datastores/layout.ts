import { Area } from "./area.ts";
import type { DatastoreSettings } from "./settings.ts";

/** Files that belong to one machine, or to the moment: logs, journals, trails, locks, indexes, temporary files. */
const NEVER_SHARED =
  /^(outputs|workflow-runs)\/.*\.(log|journal)$|^audit\/.*\.jsonl$|^data\/_catalog\.db[^/]*$|\/(\.lock(\.\w+)*|\.runs-index\.json|\.[^/]*\.tmp)$/;

/** For a path from the top of a datastore or its namespace. */
export function isNeverShared(path: string): boolean {
  return NEVER_SHARED.test(path);
}

/** Where each file of runtime data lies. */
export class Layout {
  /** The root, or the namespace's folder in it. */
  readonly home: string;

  constructor(
    /** The repository's `.swamp/`. */
    readonly local: string,
    /** The filesystem's path, or the cache of another type. */
    readonly root: string,
    readonly settings: Pick<DatastoreSettings, "directories" | "namespace">,
    /** Whether `exclude` matches a path from `home`. */
    private readonly matches?: (path: string) => boolean,
  ) {
    this.home = settings.namespace ? `${root}/${settings.namespace}` : root;
  }

  inNamespace(namespace: string | undefined): Layout {
    return new Layout(this.local, this.root, { ...this.settings, namespace }, this.matches);
  }

  area(folder: string): Area {
    const { local, home, matches } = this;
    if (home === local || !this.settings.directories.includes(folder)) return new Area(`${local}/${folder}`);
    const excludes = matches && ((name: string): boolean => {
      // An entry's versions and its `latest` are of no use apart, so if a pattern would take a part, all of it stays.
      const entry = folder === "data" && /^(.+)\/(\d+\/(raw|metadata\.yaml)|latest)$/.exec(name)?.[1];
      const names = entry ? [`${entry}/1/raw`, `${entry}/1/metadata.yaml`] : [name];
      return names.some((one) => !one.split("/").includes("..") && matches(`${folder}/${one}`));
    });
    return new Area(`${local}/${folder}`, `${home}/${folder}`, excludes);
  }
}
