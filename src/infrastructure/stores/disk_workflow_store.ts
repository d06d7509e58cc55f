import { relative } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import type { Observer } from "../../domain/common/log.ts";
import { defined, type Fields, isFields, once } from "../../domain/common/values.ts";
import type { Area } from "../../domain/datastores/area.ts";
import type { Inert } from "../../domain/expressions/template.ts";
import { readDocument } from "../../domain/files/parse.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { conform, listOf, mapOf, MAPPING, record, TEXT } from "../../domain/schemas/shapes.ts";
import { workflowFile } from "../../domain/workflows/names.ts";
import type { Workflow } from "../../domain/workflows/workflow.ts";
import type {
  StoredWorkflow,
  WorkflowCopy,
  WorkflowScan,
  WorkflowStore,
} from "../../domain/workflows/workflow_store.ts";
import { diskReader, ifPresent } from "../files/disk_reader.ts";
import type { SafeWriter } from "../files/safe_writer.ts";
import type { WorkflowFinder, WorkflowPlaces } from "./workflow_finder.ts";

type Copy = Workflow & { inertText?: Inert; deferredExpressions?: string[]; runInputs?: Fields };

/** Only the outline: an expression may have left a value of any type where the file had text. */
const COPY = record({
  jobs: listOf(
    record({ dependsOn: listOf(MAPPING), steps: listOf(record({ dependsOn: listOf(MAPPING), task: MAPPING })) }),
  ),
}, { inertText: mapOf(listOf({ type: "integer" })), deferredExpressions: listOf(TEXT), runInputs: MAPPING });

/** Workflows as YAML files. Every command opens this, so the code that reads them loads on first use. */
export class DiskWorkflowStore implements WorkflowStore {
  readonly #finder: () => Promise<WorkflowFinder>;

  constructor(
    private readonly folders: WorkflowPlaces & { evaluated: Area },
    private readonly writer: SafeWriter,
    observer: Observer,
  ) {
    this.#finder = once(async () => new (await import("./workflow_finder.ts")).WorkflowFinder(folders, observer));
  }

  async scan(): Promise<WorkflowScan> {
    return (await this.#finder()).scan();
  }

  async named(name: string): Promise<StoredWorkflow | undefined> {
    return (await this.#finder()).named(name);
  }

  create(workflow: Workflow, text: string): StoredWorkflow {
    const path = this.#ownPath(workflow);
    if (!this.writer.create(path, text)) throw this.#occupied(path, workflow);
    return { workflow, path, readOnly: false };
  }

  replace(old: { path: string; name?: string }, workflow: Workflow, text: string): StoredWorkflow {
    const { name = workflow.name } = old;
    const stays = name === workflow.name || ifPresent(() => Deno.lstatSync(old.path))?.isSymlink;
    const path = stays ? old.path : this.#ownPath(workflow);
    if (path !== old.path && diskReader.kind(path)) throw this.#occupied(path, workflow);
    // In this order there is exactly one file for the workflow at every moment.
    this.writer.write(old.path, text);
    if (path !== old.path) this.writer.move(old.path, path);
    if (name !== workflow.name) this.writer.remove(this.#copyPath({ name, id: workflow.id }));
    return { workflow, path, readOnly: false };
  }

  remove({ path, workflow }: StoredWorkflow): void {
    for (const copy of this.#copyPaths(workflow)) this.writer.remove(copy);
    this.writer.remove(path);
  }

  saveEvaluated({ value, inert, deferred, inputs }: WorkflowCopy): string {
    const path = this.#copyPath(value);
    const inertText = Object.keys(inert).length ? inert : undefined;
    const text = toYaml({ ...value, inertText, deferredExpressions: deferred, runInputs: inputs });
    const saved = diskReader.read(path);
    if (!saved || new TextDecoder().decode(saved) !== text) this.writer.write(path, text, { cache: true });
    return path;
  }

  loadEvaluated(workflow: Workflow): WorkflowCopy | undefined {
    for (const path of this.#copyPaths(workflow)) {
      // It holds the values of inputs, which may be larger than a workflow.
      const document = readDocument(diskReader, path, Infinity);
      if (!isFields(document) || document.id !== workflow.id) continue;
      const { inertText = {}, deferredExpressions, runInputs, ...value } = conform<Copy>(
        COPY,
        document,
        "evaluated workflow",
        path,
      );
      return defined({ value, inert: inertText, deferred: deferredExpressions, inputs: runInputs });
    }
    return undefined;
  }

  #ownPath(workflow: Workflow): string {
    return `${this.folders.repository}/workflows/${workflowFile(workflow)}`;
  }

  #copyPath(workflow: Pick<Workflow, "id" | "name">): string {
    return this.folders.evaluated.path(workflowFile(workflow));
  }

  /** Older repositories name every copy by the id. */
  #copyPaths({ id, name }: Pick<Workflow, "id" | "name">): string[] {
    return [name, ""].map((name) => this.#copyPath({ id, name }));
  }

  #occupied(path: string, { name }: Workflow): SwampError {
    const file = relative(this.folders.repository, path);
    return new SwampError("already_exists", `Cannot save the workflow "${name}": ${file} already exists`, {
      hint: "Choose another name, or move that file away.",
    });
  }
}
