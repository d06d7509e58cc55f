/** An npm package. Its version is absent if the range that was asked for could not be resolved. */
export interface Package {
  name: string;
  version?: string;
}

export interface Vulnerability {
  id: string;
  summary: string;
  /** Absent if it is unrated. */
  severity?: "low" | "medium" | "high" | "critical";
}

/** What npm says of one version of a package, and of the package. */
export interface PackageFacts {
  /** The maintainers' reason. */
  deprecated?: string;
  license?: string;
  maintainers: number;
  /** Of any version. */
  lastRelease?: Date;
}

/** Public knowledge of packages. Each call rejects with a `SwampError` if its service gives no usable answer. */
export interface Advisories {
  vulnerabilities(name: string, version: string): Promise<Vulnerability[]>;
  facts(name: string, version: string): Promise<PackageFacts>;
  weeklyDownloads(name: string): Promise<number>;
}
