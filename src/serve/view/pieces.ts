// What pages are put together from. `h` escapes every value that is not itself made by `h`.
import { html } from "hono/html";
import { count, formatAge, formatDuration, formatTime } from "../../domain/common/text.ts";
import { defined, type Fields } from "../../domain/common/values.ts";
import { slotsOf } from "../../domain/expressions/template.ts";
import type { RunStatus, Status, StepRun, Timed } from "../../domain/workflows/run.ts";
import type { RunBoard } from "../../domain/workflows/run_store.ts";
import type { Workspace } from "../../domain/workspace/workspace.ts";
import type { Site } from "../server/site.ts";

/** Under its own name the formatter would lay the markup out, and white space would change. */
export const h = html;
export type Html = ReturnType<typeof html>;
/** Or nothing, where a condition failed. */
export type Part = Html | Part[] | string | false | undefined;

/** What a page is made from. */
export interface Visit {
  site: Site;
  schedulingEnabled: boolean;
  workspace: Workspace;
  board: RunBoard;
  url: URL;
  params: Record<string, string>;
  /** Fires when the visitor has gone, or the server stops. */
  signal: AbortSignal;
}

export interface Page {
  title: string;
  body: Part;
  /** It is kept current while it is open. */
  live?: boolean;
  /** The end of the page, which is sent when it is ready. */
  later?: () => Promise<Part>;
}

type Query = Record<string, string | number | undefined>;

export function address(segments: string[], query: Query = {}): string {
  const search = new URLSearchParams(Object.entries(defined(query)).map(([key, value]) => [key, String(value)]));
  return `/${segments.map((part) => encodeURIComponent(part.toWellFormed())).join("/")}${
    search.size ? `?${search}` : ""
  }`;
}

/** This page's address with other values in its query. */
export function varied({ pathname, searchParams }: URL, changes: Query): string {
  return pathname + address([], { ...Object.fromEntries(searchParams), ...changes }).slice(1);
}

export function param(url: URL, name: string): string | undefined {
  return url.searchParams.get(name) || undefined;
}

export function numberParam(url: URL, name: string): number | undefined {
  const text = param(url, name) ?? "";
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

export const STATES: Record<Status | RunStatus, { label: string; icon: string }> = {
  running: { label: "Running", icon: "M6.6 5.4v5.2L10.8 8z" },
  waiting_approval: { label: "Needs approval", icon: "M8 4.9v3.4M8 11v.1" },
  suspended: { label: "Suspended", icon: "M6.4 5.7v4.6M9.6 5.7v4.6" },
  failed: { label: "Failed", icon: "M5.8 5.8l4.4 4.4M10.2 5.8l-4.4 4.4" },
  succeeded: { label: "Succeeded", icon: "M5.2 8.2l2 2 3.6-4.2" },
  cancelled: { label: "Cancelled", icon: "M3.4 12.6l9.2-9.2" },
  skipped: { label: "Skipped", icon: "M5.2 8h5.6" },
  pending: { label: "Pending", icon: "" },
};
export type State = keyof typeof STATES;

export function icon(status: State, x = 0, y = 0): Html {
  return h`<svg class="icon" x="${x}" y="${y}" width="16" height="16" aria-hidden="true"><circle cx="8" cy="8" r="6.8"/><path d="${
    STATES[status].icon
  }"/></svg>`;
}

export function state(status: State, label: string = STATES[status].label): Html {
  return h`<span class="state ${status}">${icon(status)}${label}</span>`;
}

/** A failure that the workflow allows says so, or it would be taken for what stopped the run. */
export function stepLabel({ status, allowedFailure }: StepRun): string {
  return STATES[status].label + (status === "failed" && allowedFailure ? " (allowed)" : "");
}

/** Until its turn comes, a `forEach` has the name that it was declared with. */
export function stepTitle({ stepName }: StepRun): string {
  return slotsOf(stepName).reduceRight(
    (rest, { start, end }) => `${rest.slice(0, start)}…${rest.slice(end)}`,
    stepName,
  );
}

export function pairs(values: Fields = {}): Part {
  const all = Object.entries(values).map(([key, value]) => h`<code>${key}=${brief(value)}</code> `);
  return all.length > 0 && h`<span class="pairs">${all}</span>`;
}

export function span(ms: number): string {
  const minutes = Math.round(ms / 60_000);
  if (minutes >= 48 * 60) return count(Math.round(minutes / 1440), "day");
  if (minutes < 60) return formatDuration(ms);
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

/** From its start to its end, or to now while it goes on. */
export function interval(part: Timed & { status: State }, now: number = Date.now()): [number, number] | undefined {
  const goesOn = ["running", "waiting_approval", "suspended"].includes(part.status);
  const [start, end] = [Date.parse(part.startedAt ?? ""), goesOn ? now : Date.parse(part.completedAt ?? "")];
  return Number.isNaN(end - start) ? undefined : [start, Math.max(start, end)];
}

export function took(part: Timed & { status: State }): string {
  const times = part.status !== "skipped" && interval(part);
  return times ? span(times[1] - times[0]) : "";
}

export function when(iso: string | undefined, text: string = formatAge(iso ?? "")): Part {
  return iso && h`<time datetime="${iso}" title="${formatTime(iso)}">${text}</time>`;
}

export function figure(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function clipped(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** Any value on one line. */
export function brief(value: unknown, most = 300): string {
  return clipped(typeof value === "string" ? value : JSON.stringify(value) ?? "", most);
}

export function link(href: string, text: Part): Html {
  return h`<a href="${href}">${text}</a>`;
}

export function heading(title: Part, above?: Part, beside?: Part): Html {
  return h`<div class="heading">${above && h`<p class="crumbs">${above}</p>`}<h1>${title}</h1>${beside}</div>`;
}

/** Its id lets the live update tell it from a section that has come or gone. */
export function section(title: string, body: Part, beside?: Part): Html {
  return h`<section id="${
    title.toLowerCase().replace(/\W+/g, "-")
  }"><header><h2>${title}</h2>${beside}</header>${body}</section>`;
}

export function empty(text: Part, command?: string): Html {
  return h`<div class="card empty"><p>${text}</p>${command && h`<code>${command}</code>`}</div>`;
}

/** Each column is its title, and after a `|` its classes: `number`, `fill`, or `minor` if a phone can do without it. */
export function table(columns: string[], rows: Part[][]): Html {
  const parts = columns.map((column) => /^([^]*?)(?:\|([a-z ]*))?$/.exec(column) ?? []);
  const head = parts.map(([, title, kind]) => h`<th scope="col" class="${kind}">${title}</th>`);
  const body = rows.map((row) => h`<tr>${row.map((cell, at) => h`<td class="${parts[at][2]}">${cell}</td>`)}</tr>`);
  return h`<div class="card scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function facts(entries: [string, Part][]): Html {
  return h`<dl class="facts">${
    entries.map(([name, value]) => value && h`<div><dt>${name}</dt><dd>${value}</dd></div>`)
  }</dl>`;
}

export function choices(
  kind: "tabs" | "chips",
  label: string,
  all: [text: string, href: string, chosen: boolean][],
): Html {
  const links = all.map(([text, href, chosen]) => h`<a href="${href}" aria-current="${String(chosen)}">${text}</a>`);
  return h`<nav class="${kind}" aria-label="${label}">${links}</nav>`;
}

export function searchBox(url: URL, label: string, kept?: string): Html {
  const value = kept && param(url, kept);
  return h`<form class="search" role="search">${value && h`<input type="hidden" name="${kept}" value="${value}">`}
    <input type="search" name="q" value="${param(url, "q")}" aria-label="${label}" placeholder="${label}">
    <button>Find</button></form>`;
}

export function pager(text: Part, links: [text: string, href: string | false][]): Html {
  const buttons = links.map(([text, href]) => href && h`<a class="button" href="${href}">${text}</a>`);
  return h`<nav class="pager" aria-label="Pages"><span>${text}</span>${buttons}</nav>`;
}

export const PAGE_SIZE = 50;

/** Shows the items of the page that the address asks for, and the ways to the others. */
export function paged<T>(url: URL, all: T[], show: (items: T[]) => Part): Part {
  const last = Math.ceil(all.length / PAGE_SIZE);
  const page = Math.max(1, Math.min(numberParam(url, "page") ?? 1, last));
  const [start, end] = [(page - 1) * PAGE_SIZE, Math.min(page * PAGE_SIZE, all.length)];
  return [
    show(all.slice(start, end)),
    last > 1 && pager(`${figure(start + 1)}–${figure(end)} of ${figure(all.length)}`, [
      ["Previous", page > 1 && varied(url, { page: page - 1 })],
      ["Next", page < last && varied(url, { page: page + 1 })],
    ]),
  ];
}

/** A parser drops a newline that follows the tag, so the text's own first one is kept by another. */
export function block(text: Part, kind = ""): Html {
  return h`<pre class="card ${kind}" tabindex="0">\n${text}</pre>`;
}
