// A run's jobs and steps as a drawing. dagre lays out the steps of each job, and then the jobs.
import { graphlib, layout } from "@dagrejs/dagre";
import { count } from "../../domain/common/text.ts";
import { levelsOf, type Member } from "../../domain/workflows/levels.ts";
import type { JobRun, Timed, WorkflowRun } from "../../domain/workflows/run.ts";
import type { Job, Workflow } from "../../domain/workflows/workflow.ts";
import {
  address,
  clipped,
  h,
  type Html,
  icon,
  type Part,
  type State,
  STATES,
  stepLabel,
  stepTitle,
  took,
} from "./pieces.ts";

const [STEP_WIDTH, STEP_HEIGHT, PADDING, JOB_TITLE, PAGE_WIDTH] = [172, 50, 12, 34, 1080];
/** Up to this, a drawing can be shrunk to the page and still be read. */
const WIDEST = 1.15 * PAGE_WIDTH;
/** More could not be taken in, and dagre's time grows faster than their number. */
const [MOST_JOBS, MOST_STEPS, MOST_EDGES, KEPT_OF_TOO_MANY] = [12, 48, 80, 5];
const LAYOUTS_KEPT = 200;
/** The most telling first. */
const URGENCY: State[] = ["failed", "waiting_approval", "running", "pending", "succeeded", "skipped"];

interface Drawing {
  width: number;
  height: number;
  shapes: Part;
}

/** A job or a step. The elements of a `forEach` are one member. */
interface Vertex<T> extends Member {
  parts: T[];
}

interface Spot {
  x: number;
  y: number;
}

interface Layout {
  width: number;
  height: number;
  corners: string[];
  edges: string[];
}

/** A run keeps its shape while its states change, many times a second. */
const layouts = new Map<string, Layout>();

export function graphOf(run: WorkflowRun, workflow: Workflow | undefined): Html {
  const declared = new Map(workflow?.jobs.map((job) => [job.name, job]));
  const jobs = run.jobs.map((job, weight) => (
    { name: job.jobName, weight, after: declared.get(job.jobName)?.dependsOn.map(({ job }) => job) ?? [], parts: [job] }
  ));
  const fits = run.jobs.flatMap(({ steps }) => steps).length <= MOST_STEPS;
  const room = Math.floor(MOST_STEPS / (fits ? 1 : Math.min(jobs.length, MOST_JOBS)));
  const { width, height, shapes } = drawn(
    jobs,
    MOST_JOBS,
    "job",
    address(["runs", run.id]),
    (job) => jobBox(run, job, declared.get(job.jobName), room),
  );
  const scale = width > WIDEST ? 1 : Math.min(1, PAGE_WIDTH / width);
  const [wide, high] = [width + 2, height + 2];
  return h`<div class="card graph" tabindex="0" role="group" aria-label="Jobs and steps">
    <svg width="${Math.round(wide * scale)}" height="${Math.round(high * scale)}" viewBox="0 0 ${wide} ${high}">
    <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0l8 4-8 4z"/></marker>
    <g transform="translate(1 1)">${shapes}</g></svg></div>`;
}

function jobBox(
  run: WorkflowRun,
  { jobName: job, steps, ...own }: JobRun,
  declared: Job | undefined,
  room: number,
): Drawing {
  const status = own.status === "running" && run.status === "suspended" ? run.status : own.status;
  const needs = new Map(declared?.steps.map(({ name, dependsOn }) => [name, dependsOn.map(({ step }) => step)]));
  const vertices = Array.from(
    Map.groupBy(steps, ({ elementOf, stepName }) => elementOf ?? stepName),
    ([name, parts], weight) => ({ name, weight, after: needs.get(name) ?? [], parts }),
  );
  const inner = drawn(vertices, room, "step", address(["runs", run.id], { job }), (step) => {
    const time = step.status !== "waiting_approval" && !step.allowedFailure && took(step);
    const href = address(["runs", run.id, "step"], { job, step: step.stepName });
    const detail = [stepLabel(step), time].filter(Boolean).join(" · ");
    return card(stepTitle(step), detail, step.status, href, step.allowedFailure ? "allowed" : "");
  });
  const [width, height] = [Math.max(inner.width, STEP_WIDTH) + 2 * PADDING, inner.height + JOB_TITLE + PADDING];
  const { label } = STATES[status];
  const shapes = h`<g class="job ${status}"><title>${job}</title><rect width="${width}" height="${height}" rx="10"/>
    <text x="${PADDING + 2}" y="22">${fitted(job, width - 2 * PADDING - 10 - 6.5 * label.length)}</text>
    <text class="detail" x="${width - PADDING - 2}" y="22" text-anchor="end">${label}</text></g>
    <g transform="translate(${PADDING} ${JOB_TITLE})">${inner.shapes}</g>`;
  return { width, height, shapes };
}

/** Text in a drawing does not wrap, and the server knows no font: these are about the widths of a wide one, in pixels. */
function fitted(text: string, room: number): string {
  const widthOf = (letter: string): number =>
    /[ fijlrt.,:'-]/.test(letter) ? 5.5 : /[mwMW@%]|[^ -\u024f]/u.test(letter) ? 14 : /[A-Z]/.test(letter) ? 10.5 : 9;
  const fits = (letters: string[]): boolean => letters.reduce((sum, one) => sum + widthOf(one), 0) <= room;
  const letters = [...text];
  if (fits(letters)) return text;
  // The elements of a `forEach` differ at their ends.
  for (let kept = 20;; kept--) {
    const short = [...letters.slice(0, Math.ceil(kept / 2)), "…", ...letters.slice(letters.length - (kept >> 1))];
    if (!kept || fits(short)) return short.join("");
  }
}

function card(name: string, detail: string, status: State, href: string, kind = ""): Drawing {
  const short = fitted(name, STEP_WIDTH - 38);
  const shapes = h`<a class="step ${status} ${kind}" href="${href}"><title>${name}: ${detail}</title>
    <rect width="${STEP_WIDTH}" height="${STEP_HEIGHT}" rx="7"/>${icon(status, 10, 9)}
    <text x="33" y="21.5">${short}</text><text class="detail" x="33" y="38">${clipped(detail, 23)}</text></a>`;
  return { width: STEP_WIDTH, height: STEP_HEIGHT, shapes };
}

/**
 * Draws the parts in the order in which they start. Of more than `room`, it draws those around the most urgent one, and
 * one box each for all that come before and after. Those lead to `list`.
 */
function drawn<T extends Timed & { status: State; allowedFailure?: boolean }>(
  vertices: Vertex<T>[],
  room: number,
  noun: string,
  list: string,
  draw: (part: T) => Drawing,
): Drawing {
  const { levels, cycle } = levelsOf(vertices);
  const all = (cycle ? vertices : levels.flat()).flatMap((vertex) => vertex.parts.map((part) => ({ vertex, part })));
  const urgent = (some: typeof all): State =>
    URGENCY.find((one) => some.some(({ part }) => part.status === one)) ?? "pending";
  const telling = all.filter(({ part }) => !part.allowedFailure);
  const worst = urgent(telling);
  const focus = all.findIndex(({ part }) => part.status === worst && !part.allowedFailure);
  const sizes = new Map(vertices.map(({ name, parts }) => [name, parts.length]));
  const links = all.flatMap(({ vertex }) => vertex.after).reduce((sum, name) => sum + (sizes.get(name) ?? 0), 0);
  const shown = all.length > room || links > MOST_EDGES ? Math.min(KEPT_OF_TOO_MANY, room - 2) : room;
  const from = Math.max(0, Math.min(focus - Math.floor(shown / 2), all.length - shown));
  const boxes = [all.slice(0, from), ...all.slice(from, from + shown).map((one) => [one]), all.slice(from + shown)]
    .filter(({ length }) => length);
  const drawings = boxes.map((box) => {
    if (box.length === 1) return draw(box[0].part);
    const status = urgent(box);
    const alike = box.filter(({ part }) => part.status === status).length;
    const detail = `${alike === box.length ? "All" : alike} ${STATES[status].label.toLowerCase()}`;
    return card(count(box.length, noun), detail, status, `${list}#timeline`, "folded");
  });

  const names = boxes.map((box) => new Set(box.map(({ vertex }) => vertex.name)));
  const edges = boxes.flatMap((box, to) => {
    const needed = new Set(box.flatMap(({ vertex }) => vertex.after));
    return names.flatMap((held, from) => from === to || held.isDisjointFrom(needed) ? [] : [[from, to]]);
  });
  const { corners, ...placed } = layoutOf(drawings.map(({ width, height }) => [width, height]), edges);
  const shapes = [
    placed.edges.map((path) => h`<path class="edge" d="${path}" marker-end="url(#arrow)"/>`),
    drawings.map(({ shapes }, at) => h`<g transform="translate(${corners[at]})">${shapes}</g>`),
  ];
  return { ...placed, shapes };
}

/** From left to right; or downwards, if only that comes near to fitting the page. */
function layoutOf(sizes: number[][], edges: number[][]): Layout {
  const key = JSON.stringify([sizes, edges]);
  let best = layouts.get(key);
  if (best) return best;
  best = laidOut(sizes, edges, "LR");
  const upright = best.width > WIDEST && laidOut(sizes, edges, "TB");
  if (upright && upright.width < best.width) best = upright;
  if (layouts.size >= LAYOUTS_KEPT) layouts.clear();
  layouts.set(key, best);
  return best;
}

function laidOut(sizes: number[][], edges: number[][], rankdir: "LR" | "TB"): Layout {
  if (!sizes.length) return { width: 0, height: 0, corners: [], edges: [] };
  const graph = new graphlib.Graph().setGraph({
    rankdir,
    nodesep: 12,
    edgesep: 10,
    ranksep: rankdir === "LR" ? 34 : 26,
  });
  sizes.forEach(([width, height], at) => graph.setNode(`${at}`, { width, height }));
  // dagre puts first the box whose edge it was given last.
  for (const [from, to] of edges.toReversed()) graph.setEdge(`${from}`, `${to}`, {});
  layout(graph);
  const nodes = sizes.map((_, at) => graph.node(`${at}`));
  const [dx, dy] = rankdir === "LR" ? [1, 0] : [0, 1];
  const side = (at: number, way: number): Spot => (
    { x: nodes[at].x + way * dx * nodes[at].width / 2, y: nodes[at].y + way * dy * nodes[at].height / 2 }
  );
  // From the middle of one side to the middle of the other, by way of dagre's points where it passes other boxes.
  const routes = edges.map(([from, to]): Spot[] => {
    const between = graph.edge(`${from}`, `${to}`).points.slice(1, -1);
    return [side(from, 1), ...between.length > 1 ? between : [], side(to, -1)];
  });
  // dagre's own size leaves out an edge that goes round all the boxes.
  const { width = 0, height = 0 } = graph.graph();
  const spots = [{ x: 0, y: 0 }, { x: width, y: height }, ...routes.flat()];
  const [xs, ys] = [spots.map(({ x }) => x), spots.map(({ y }) => y)];
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const curve = (route: Spot[]): string =>
    route.map(({ x, y }) => ({ x: x - left, y: y - top }))
      .map(({ x, y }, at, points) => {
        if (!at) return `M${x} ${y}`;
        const last = points[at - 1];
        const [bendX, bendY] = [dx * (x - last.x) / 2, dy * (y - last.y) / 2];
        return `C${last.x + bendX} ${last.y + bendY} ${x - bendX} ${y - bendY} ${x} ${y}`;
      }).join("");
  return {
    width: Math.max(...xs) - left,
    height: Math.max(...ys) - top,
    corners: nodes.map(({ x, y, width, height }) => `${x - width / 2 - left} ${y - height / 2 - top}`),
    edges: routes.map(curve),
  };
}
