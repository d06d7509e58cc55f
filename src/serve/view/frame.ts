// What surrounds every page.
import { explain } from "../../domain/common/errors.ts";
import { block, choices, h, heading, type Page, type Part } from "./pieces.ts";

const SECTIONS = [["Overview", "/"], ["Runs", "/runs"], ["Models", "/models"], ["Query", "/query"]];

export const END = "</main></body></html>";

export async function markup(part: Part): Promise<string> {
  return String(await h`${part}`);
}

/** The document up to the end of the page's body. Without a repository's name, it is for a visitor who is not let in. */
export function start({ title, body, live }: Page, path: string, repository?: string): Promise<string> {
  const here = `/${path.split("/")[1]}`;
  return markup(h`<!doctype html><html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1"><title>${title} · swamp</title>
    <link rel="icon" href="/assets/icon.svg"><link rel="stylesheet" href="/assets/view.css">
    ${live && h`<script type="module" src="/assets/live.js"></script>`}</head>
    <body><a class="skip button" href="#main">Skip to the content</a>
    <header class="top"><div><a class="brand" href="/"><img src="/assets/icon.svg" alt="" width="22" height="22">swamp</a>
    ${repository !== undefined && choices("tabs", "Sections", SECTIONS.map(([name, to]) => [name, to, to === here]))}
    <span class="repository">${repository}</span></div></header>
    <p id="offline" role="status"></p><main id="main">${body}`);
}

export function problem(error: unknown): Part {
  return h`<div role="alert">${block(explain(error), "problem")}</div>`;
}

export function problemPage(title: string, error: unknown, [text, href] = ["Go to the overview", "/"]): Page {
  return { title, body: [heading(title), problem(error), h`<p><a class="button" href="${href}">${text}</a></p>`] };
}
