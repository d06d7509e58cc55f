// Runs a plan: its steps in order, and then, whatever came of them, the clean-up of what they made.
import { defined, type Fields, isFields } from "../../domain/common/values.ts";
import type { Definition } from "../../domain/models/definition.ts";
import type { MethodKind, TypeDescription } from "../../domain/models/model_type.ts";
import { NEEDS_WRITE } from "../../domain/smoke/make_plan.ts";
import {
  aimOf,
  holdsName,
  identitiesIn,
  namesIn,
  nounOf,
  objectionTo,
  recordsNamed,
  type Subject,
} from "../../domain/smoke/ownership.ts";
import { givenTo, type Made, smokeName, type SmokePlan, type SmokeStep } from "../../domain/smoke/plan.ts";
import { mayAlter, roleOf } from "../../domain/smoke/roles.ts";
import { type Verdict, verdictOn } from "../../domain/smoke/verdict.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import { type Called, type CallOptions, callStep, resolved } from "./call_step.ts";
import { type Leftover, removalCommand, removalFile, restore, saveRemoval } from "./leftovers.ts";
import { layerOver, type TemporaryCopy, temporaryCopy } from "./temporary_copy.ts";

export interface StepResult extends Verdict {
  method: string;
  resource?: string;
  case: string;
  durationMs: number;
}

export interface RunOptions extends CallOptions {
  write: boolean;
  /** Where the plan was read from. */
  file?: string;
}

/** What the run has made, or may have. */
interface Thing extends Made, Subject {
  copy: TemporaryCopy;
  /** Every id and name that it is known by. */
  marks: string[];
  file: string;
  /** Why it is still there. */
  error?: string;
  /** A read did not find it, so a delete may take it for gone as well. */
  eludes?: boolean;
  gone?: boolean;
}

/** A create that is cut off may have made something whose id nobody will learn. */
const CREATE_GRACE_MS = 10_000;

export class SmokeRun {
  readonly results = new Map<SmokeStep, StepResult[]>();
  readonly leftovers: Leftover[] = [];
  readonly #time = Date.now();
  readonly #things: Thing[] = [];
  /** The resources whose `create` has come up. Later steps about one of them are about what that made. */
  readonly #begun = new Set<string | undefined>();
  readonly #steps: Record<string, Fields> = {};
  readonly #own: TemporaryCopy;
  #started = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly type: TypeDescription,
    private readonly definition: Definition,
    private readonly plan: SmokePlan,
    private readonly options: RunOptions,
  ) {
    this.#own = temporaryCopy(workspace, type, definition);
  }

  async run(): Promise<void> {
    const { plan: { steps, cleanup, leftover }, options: { signal, file } } = this;
    if (leftover) {
      const copy = this.#newCopy(leftover.name);
      await restore(copy, leftover);
      this.#keep(leftover, copy, [], file);
    }
    try {
      for (const step of steps) {
        const thing = this.#things.findLast(({ resource, gone }) => resource === step.resource && !gone);
        await this.#record(step, () => signal?.aborted ? skipped("the test was cancelled") : this.#take(step, thing));
      }
    } finally {
      for (const thing of this.#things.toReversed()) await this.#cleanUp(thing);
    }
    for (const step of cleanup.filter((step) => !this.results.has(step))) {
      await this.#record(step, () => skipped(step.skip ?? `no ${step.resource} to remove`));
    }
  }

  async #cleanUp(thing: Thing): Promise<void> {
    for (const step of this.#cleanupOf(thing)) {
      if (thing.gone) break;
      const { error } = await this.#record(step, () => this.#take(step, thing, { signal: undefined }));
      thing.error = error ?? thing.error;
    }
    const { resource, name, id, file, error = "the plan has no step that removes it" } = thing;
    if (thing.gone) return;
    const command = removalCommand(this.workspace, this.definition.name, file);
    // An id that is not stored in clear is sensitive.
    const shown = id && JSON.stringify(thing.stored).includes(id) ? id : undefined;
    this.leftovers.push({ resource, name, ...this.workspace.redactor.value(defined({ id: shown, error })), command });
  }

  async #record(step: SmokeStep, work: () => Verdict | Promise<Verdict>): Promise<Verdict> {
    const { method, resource, case: label = this.#kindOf(step) } = step;
    const total = this.plan.steps.length + this.plan.cleanup.length;
    this.workspace.observer.progress(`${Math.min(++this.#started, total)}/${total} ${method} ${resource ?? label}`);
    const start = performance.now();
    const { status, error } = await work();
    const durationMs = status === "skipped" ? 0 : Math.round(performance.now() - start);
    const result = { method, resource, case: label, status, durationMs, error: this.workspace.redactor.value(error) };
    this.results.set(step, [...this.results.get(step) ?? [], defined(result)]);
    return result;
  }

  async #take(planned: SmokeStep, thing?: Thing, over: Partial<CallOptions> = {}): Promise<Verdict> {
    const { workspace, type, definition } = this;
    const { resource = roleOf(type, type.methods[planned.method]).resource } = planned;
    const kind = this.#kindOf(planned);
    const starts = planned.expect !== "refused";
    const changes = starts && kind !== "read" && kind !== "list";
    const creates = starts && kind === "create";
    const needsThing = starts && !creates && this.#begun.has(planned.resource);
    if (creates) this.#begun.add(planned.resource);
    if (planned.skip) return skipped(planned.skip);
    if (changes && !this.options.write) return skipped(NEEDS_WRITE);
    if (needsThing && !thing) return skipped(`no ${resource} was created`);

    const name = thing?.name ?? smokeName(resource, this.#time);
    const { step, problem } = await resolved(planned, this.#variables(name, thing?.id));
    const cause = this.plan.steps.find(({ id }) => id && !(id in this.#steps) && problem?.includes(id));
    if (problem?.includes("smoke.id") && !thing?.id) {
      return { status: "failed", error: `the create stored no id for ${name}, and no list shows one` };
    }
    if (problem) return cause ? skipped(`the step ${cause.id} did not pass`) : { status: "failed", error: problem };

    const noun = nounOf(type, definition, step);
    const subject = (creates ? undefined : thing) ??
      { noun, namedBy: [], isOurs: (value: string) => holdsName(value, name) };
    const objection = changes && this.#objection(step, subject, name);
    if (objection) return { status: "failed", error: `not run: ${objection}` };

    const copy = thing?.copy ?? (creates ? this.#newCopy(name) : this.#own);
    // What a read or a list finds must not become the state by which a later delete goes.
    const data = thing && !changes ? layerOver(workspace, copy.data) : copy.data;
    const graceMs = creates ? CREATE_GRACE_MS : 0;
    const called = await callStep(workspace, { ...copy, data }, step, { ...this.options, graceMs, ...over });
    const verdict = called.cutShort ? this.#cutShort(called) : verdictOn(step, called.failure);
    const records = recordsNamed(Object.values(called.data), name);
    if (step.id && !called.failure) {
      const items = Object.values(called.data);
      this.#steps[step.id] = {
        attributes: items.find((one) => recordsNamed(one, name)) ?? items[0],
        data: called.data,
      };
    }
    if (creates) return await this.#created(step, { resource, noun, name }, copy, called, verdict);
    if (thing && kind === "read" && verdict.status === "failed") thing.eludes = true;
    if (!thing || !starts || called.failure) return verdict;

    const aims = Object.values(aimOf(type, definition, step, thing).direct).flat();
    if (kind === "delete" && aims.every((value) => thing.marks.includes(`${value}`))) {
      const isDoubtful = thing.eludes || !thing.stored.length;
      if (isDoubtful && await this.#lookFor(name)) return { status: "failed", error: `a list still shows ${name}` };
      thing.gone = true;
      if (thing.file.startsWith(`${workspace.root}/.swamp/delete-${name}`)) workspace.writer.remove(thing.file);
    } else if (kind === "read" && !aims.length) {
      const found = this.#identities(noun, Object.values(called.data));
      if (records || found.length) thing.seen = records || found.some(thing.isOurs) ? "ours" : "another";
    }
    return verdict;
  }

  #objection(step: SmokeStep, subject: Subject | Thing, name: string): string | undefined {
    const { type, definition } = this;
    const kind = this.#kindOf(step);
    if (kind === "create" && !namesIn(step, definition, name).length) return "no argument is ${{ smoke.name }}";
    if (kind === "create" || "copy" in subject) return objectionTo(type, definition, step, subject);
    const isMade = Object.values(type.methods).map((method) => roleOf(type, method))
      .some((role) => role.kind === "create" && role.resource === subject.noun);
    if (isMade || mayAlter(type, type.methods[step.method])) return `it needs a resource that an earlier step creates`;
    // An action that belongs to no resource, and was asked for by name.
    return objectionTo(type, definition, { ...step, arguments: givenTo(step, definition).args }, {
      ...subject,
      seen: "ours",
    });
  }

  #cutShort({ failure }: Called): Verdict {
    return { status: this.options.signal?.aborted ? "skipped" : "failed", error: failure?.message };
  }

  /** Takes note of what a create has made. One that failed may have got that far, so then it is looked for. */
  async #created(
    step: SmokeStep,
    { resource, noun, name }: Pick<Made, "resource" | "noun" | "name">,
    copy: TemporaryCopy,
    called: Called,
    verdict: Verdict,
  ): Promise<Verdict> {
    const items = Object.values(called.data);
    const earlier = this.#things.filter((thing) => thing.name === name && !thing.gone);
    let records = recordsNamed(items, name);
    if (called.failure && !records) {
      if (verdict.status === "denied" || earlier.length) return verdict;
      records = await this.#lookFor(name);
      if (!records && !called.cutShort) return verdict;
    } else if (!records) {
      // Without the name, the id is ours only if it is the one thing that was stored and has no other name.
      records = items.length === 1 ? [items[0], ...Object.values(items[0]).filter(isFields)] : [];
      const [other] = identitiesIn(this.type, noun, records.slice(0, 1), "name");
      if (other) return { status: "failed", error: `it stored "${other}" in place of ${name}, which is left alone` };
    }
    const idsIn = (found: Fields[] = []): string[] => identitiesIn(this.type, noun, found, "id");
    if (!called.failure && !idsIn(records).length) records = await this.#lookFor(name) ?? records;
    const ids = idsIn(records);
    if (step.id && !called.failure) Object.assign(this.#steps[step.id], defined({ name, id: ids[0] }));
    if (earlier.some(({ id }) => id === ids[0])) return verdict;
    const made = {
      resource,
      noun,
      name,
      namedBy: namesIn(step, this.definition, name),
      id: ids[0],
      stored: called.stored,
    };
    const thing = this.#keep(made, copy, this.#identities(noun, records ?? []));
    const cleanup = await Promise.all(
      this.#cleanupOf(thing).map(async (one) => (await resolved(one, this.#variables(name, made.id))).step),
    );
    const { name: model, type } = this.definition;
    await saveRemoval(this.workspace, thing.file, { model, type, steps: [], cleanup, leftover: made });
    return verdict;
  }

  /** Asks the lists that have worked. */
  async #lookFor(name: string): Promise<Fields[] | undefined> {
    for (const [planned, [{ status }]] of this.results) {
      if (status !== "passed" || planned.expect || this.#kindOf(planned) !== "list") continue;
      const { step } = await resolved(planned, this.#variables(name));
      const { data } = await callStep(this.workspace, this.#own, step, { timeoutMs: this.options.timeoutMs });
      const records = recordsNamed(Object.values(data), name);
      if (records) return records;
    }
  }

  #keep(made: Made, copy: TemporaryCopy, known: string[], file?: string): Thing {
    const marks = [made.name, ...made.id ? [made.id] : [], ...known];
    const isOurs = (value: string): boolean => marks.includes(value) || holdsName(value, made.name);
    file ??= removalFile(this.workspace, made, this.#things.filter(({ name }) => name === made.name).length);
    this.#begun.add(made.resource);
    return this.#things[this.#things.push({ ...made, copy, marks, isOurs, file }) - 1];
  }

  #identities(noun: string, records: Fields[]): string[] {
    return (["id", "name"] as const).flatMap((as) => identitiesIn(this.type, noun, records, as));
  }

  #newCopy(name: string): TemporaryCopy {
    return temporaryCopy(this.workspace, this.type, { ...this.definition, id: crypto.randomUUID(), name });
  }

  #variables(name: string, id?: string): Fields {
    return { smoke: defined({ name, id, time: `${this.#time}` }), steps: this.#steps };
  }

  #cleanupOf({ resource }: Thing): SmokeStep[] {
    return this.plan.cleanup.filter((step) => step.resource === resource);
  }

  #kindOf({ method }: SmokeStep): MethodKind {
    return roleOf(this.type, this.type.methods[method]).kind;
  }
}

function skipped(error: string): Verdict {
  return { status: "skipped", error };
}
