import { relative } from "pathe";
import { messageOf } from "../common/errors.ts";
import { EXTENSION_LOG, type Observer, warn } from "../common/log.ts";
import { oneLine } from "../common/text.ts";
import { inProcessType, type ModelCode, type Sourced, type TypePart } from "../models/in_process_type.ts";
import type { ModelType } from "../models/model_type.ts";
import { BUILT_IN_REPORTS } from "../reports/built_in.ts";
import type { Report, ReportInfo } from "../reports/report.ts";
import type { Assembly, Confinement } from "./confinement.ts";
import { additionOf, inlineReports, type KindName, type ProviderKind, reportInfo } from "./kinds.ts";
import { type Effort, type ExtensionLoader, type IndexedFile, originOf } from "./loader.ts";
import { applyModelRules } from "./model_rules.ts";
import { replacedByBroken, shadowByBroken } from "./shadows.ts";

/** Something worth knowing about a file that loads all the same. */
export interface CatalogWarning {
  sourcePath: string;
  category: string;
  message: string;
}

/** Tries to install a type that is missing. If that does not succeed, it may give advice for the user. */
export type Resolver = (kind: KindName, type: string) => Promise<string | undefined>;

/** The types and reports of a repository: the built-in ones, and those of extension files by their priority. */
export class Catalog {
  readonly warnings: CatalogWarning[] = [];
  /** Without one, a type that is missing stays so. */
  resolve?: Resolver;
  #said = new Set<string>();
  readonly #failures = new Map<string, string>();
  #kept?: Map<string, Promise<unknown>>;
  #confinement?: Confinement;

  constructor(
    /** Absent outside a repository. */
    readonly loader: ExtensionLoader | undefined,
    private readonly builtIn: ModelCode[],
    private readonly observer: Observer,
    private readonly root: string,
  ) {}

  /** A catalog that keeps each type and report as it first found it, for a run that asks again at every step. */
  keeping(): Catalog {
    const catalog = this.confinedTo(this.#confinement);
    catalog.#kept = new Map();
    return catalog;
  }

  /** A catalog that leaves the code of model files to the confinement; without one, it imports them itself. */
  confinedTo(confinement: Confinement | undefined): Catalog {
    const catalog = new Catalog(this.loader, this.builtIn, this.observer, this.root);
    catalog.resolve = this.resolve;
    catalog.#confinement = confinement;
    catalog.#said = this.#said;
    return catalog;
  }

  /** Each file that has failed to load so far, as `file: reason`. */
  get failures(): string[] {
    return [...this.#failures.values()];
  }

  /** A kind's files, each failure warned about once. */
  async files(kind: KindName, effort: Effort): Promise<IndexedFile[]> {
    const found = shadowByBroken(await this.loader?.index(kind, effort, Boolean(this.#confinement)) ?? []);
    const files = kind === "model" ? applyModelRules(found, this.builtIn.map(({ type }) => type)) : found;
    for (const file of files) {
      if (file.error) this.#fail(file, file.error);
      else this.#failures.delete(file.path);
    }
    return files;
  }

  /** Every model type, without importing any. */
  async modelTypes(): Promise<{ raw: string; normalized: string }[]> {
    const files = await this.files("model", "retry");
    const names = new Map(this.builtIn.flatMap(({ type }) => replacedByBroken(files, type) ? [] : [[type, type]]));
    for (const file of files.toReversed()) {
      if (file.summary?.export !== "model") continue;
      names.set(file.summary.key, file.summary.title ?? file.summary.key);
      this.#noteReplacement(file);
    }
    return Array.from(names, ([normalized, raw]) => ({ raw, normalized }));
  }

  /** The first of these normalised names that is a type, with all that other files add to it. */
  modelType(...names: string[]): Promise<ModelType | undefined> {
    return this.#keep(`type ${names}`, () => this.#findType(names));
  }

  /** As `modelType`, for a command that cannot go on without it, so one that is missing is pulled if it may be. */
  async neededType(...names: string[]): Promise<{ type?: ModelType; advice?: string }> {
    const type = await this.modelType(...names);
    if (type || !this.#isResolvable(names[0])) return { type };
    const advice = await this.resolve?.("model", names[0]);
    // Not through what is kept, which may be another step's search from before the pull.
    return { type: await this.#findType(names), advice };
  }

  /** Whether the method is our own code, of a type that no file replaces. It imports nothing. */
  async isBuiltIn(type: string, method: string): Promise<boolean> {
    if (!this.builtIn.some((code) => code.type === type && Object.hasOwn(code.methods, method))) return false;
    return !(await this.files("model", "cached")).some(({ summary }) =>
      summary?.export === "model" && summary.key === type
    );
  }

  report(name: string): Promise<Report | undefined> {
    return this.#keep(`report ${name}`, () => this.#findReport(name));
  }

  /** What is missing is looked for again, since a step may have installed it. */
  async #keep<T>(key: string, find: () => Promise<T>): Promise<T> {
    const finding = this.#kept?.get(key) as Promise<T> | undefined ?? find();
    this.#kept?.set(key, finding);
    const found = await finding;
    if (found === undefined) this.#kept?.delete(key);
    return found;
  }

  async #findType(names: string[]): Promise<ModelType | undefined> {
    for (const effort of ["cached", "patient"] as const) {
      const files = await this.files("model", effort);
      for (const name of names) {
        const own = files.filter(({ summary }) => summary?.key === name);
        const file = own.find(({ summary }) => summary?.export === "model");
        const builtIn = this.builtIn.find(({ type }) => type === name && !replacedByBroken(files, type));
        if (!file && !builtIn) continue;
        if (file) this.#noteReplacement(file);
        const additions = own.filter(({ summary }) => summary?.export === "extension");
        return await this.#assemble(name, file ? undefined : builtIn, file ? [file, ...additions] : additions);
      }
    }
    return undefined;
  }

  async reports(): Promise<ReportInfo[]> {
    const files = (await Promise.all([this.files("report", "retry"), this.files("model", "cached")])).flat();
    const all = [...BUILT_IN_REPORTS.map(reportInfo), ...files.flatMap(({ summary }) => summary?.reports ?? [])];
    return all.filter(({ name }, index) => all.findIndex((other) => other.name === name) === index);
  }

  async #findReport(name: string): Promise<Report | undefined> {
    const builtIn = BUILT_IN_REPORTS.find((report) => report.name === name);
    if (builtIn) return builtIn;
    for (const [kind, effort] of [["report", "cached"], ["model", "cached"], ["report", "retry"]] as const) {
      const file = (await this.files(kind, effort)).find(({ summary }) =>
        summary?.reports?.some((r) => r.name === name)
      );
      if (!file) continue;
      const info = file.summary?.reports?.find((report) => report.name === name);
      if (info && kind === "model" && this.#confinement) return await this.#confinement.report(file, info);
      const opened = await this.#open<Report & ModelCode>(file);
      const code = opened &&
        (kind === "report" ? opened.code : inlineReports(opened.code).find((r) => r.name === name));
      return code && { ...reportInfo(code), origin: opened.origin, execute: (context) => code.execute(context) };
    }
    return undefined;
  }

  /** The vault, driver or datastore types of extensions, without importing any. */
  async providerTypes(kind: ProviderKind): Promise<{ type: string; name: string; description: string }[]> {
    const all = (await this.files(kind, "retry")).flatMap(({ summary }) => summary ?? []);
    return all.filter(({ key }, index) => all.findIndex((other) => other.key === key) === index)
      .map(({ key, title = key, description = "" }) => ({ type: key, name: title, description }));
  }

  /** The export that defines one of those. One that is missing is pulled if it may be. */
  async providerType<Code>(kind: ProviderKind, type: string): Promise<Code | undefined> {
    const find = async (effort: Effort): Promise<IndexedFile | undefined> =>
      (await this.files(kind, effort)).find(({ summary }) => summary?.key === type);
    let file = await find("cached") ?? await find("patient");
    if (!file && this.#isResolvable(type)) {
      const advice = await this.resolve?.(kind, type);
      if (advice) warn(this.observer, `The ${kind} type ${type} is missing. ${advice}`);
      file = await find("cached");
    }
    return file && (await this.#open<Code>(file))?.code;
  }

  #isResolvable(type: string): boolean {
    return Boolean(this.resolve) && /^@[a-z0-9_-]+\/./.test(type);
  }

  /** Unless the type is built in, the first file is its own. */
  async #assemble(type: string, builtIn: ModelCode | undefined, files: IndexedFile[]): Promise<ModelType | undefined> {
    const assembly: Assembly = {
      onFailure: (file, reason) => this.#fail(file, reason),
      onCollision: ({ what, name, origin }) =>
        this.#note(origin?.path ?? "", "collision", `the ${what} "${name}" is ignored: ${type} already has one`),
    };
    const assembled = this.#confinement && files.length
      ? await this.#confinement.type(builtIn, files, assembly)
      : await this.#inProcess(builtIn, files, assembly);
    const { loader } = this;
    const loaded = files.filter(({ path }) => !this.#failures.has(path));
    return assembled && loader && loaded.length ? { ...assembled, bundle: () => loader.standalone(loaded) } : assembled;
  }

  async #inProcess(builtIn: ModelCode | undefined, files: IndexedFile[], on: Assembly): Promise<ModelType | undefined> {
    const base = builtIn ? { code: builtIn } : await this.#open<ModelCode>(files[0]);
    if (!base) return undefined;
    const additions: Sourced<TypePart>[] = [];
    for (const file of files.slice(builtIn ? 0 : 1)) {
      const opened = await this.#open(file);
      if (opened) additions.push({ ...opened, code: additionOf(opened.code) });
    }
    return inProcessType(base, additions, on.onCollision);
  }

  async #open<T>(file: IndexedFile): Promise<Required<Sourced<T>> | undefined> {
    try {
      return { code: await this.loader?.load(file) as T, origin: originOf(file) };
    } catch (error) {
      this.#fail(file, messageOf(error));
      return undefined;
    }
  }

  #noteReplacement({ path, summary }: IndexedFile): void {
    if (!this.builtIn.some(({ type }) => type === summary?.key)) return;
    this.#note(path, "override", `replaces the built-in type ${summary?.key}`);
  }

  #fail({ path }: IndexedFile, reason: string): void {
    this.#failures.set(path, this.#line(path, reason));
    this.#say(this.#line(path, reason));
  }

  #note(sourcePath: string, category: string, message: string): void {
    if (this.#say(this.#line(sourcePath, message))) this.warnings.push({ sourcePath, category, message });
  }

  #line(path: string, text: string): string {
    return `${relative(this.root, path)}: ${oneLine(text)}`;
  }

  #say(text: string): boolean {
    if (this.#said.has(text)) return false;
    this.#said.add(text);
    this.observer.log({ level: "warning", category: EXTENSION_LOG, text });
    return true;
  }
}
