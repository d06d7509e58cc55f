// A report's Markdown, which may quote anything that a method fetched.
import { raw } from "hono/html";
import { Marked } from "marked";
import { block, h, type Html } from "./pieces.ts";

const marked = new Marked({
  // What is never recognised as HTML is escaped as text.
  tokenizer: { html: () => undefined, tag: () => undefined },
  renderer: {
    heading({ tokens, depth }) {
      const tag = `h${Math.min(6, depth + 2)}`;
      return `<${tag}>${this.parser.parseInline(tokens)}</${tag}>`;
    },
    link({ href, tokens }) {
      const text = this.parser.parseInline(tokens);
      return /^(https?:\/\/|mailto:)/i.test(href)
        ? String(h`<a href="${href}" rel="noreferrer">${raw(text)}</a>`)
        : text;
    },
    image: ({ text }) => String(h`[image: ${text}]`),
  },
});

export function markdown(text: string): Html {
  try {
    return h`<article class="card prose">${raw(marked.parse(text, { async: false }))}</article>`;
  } catch (error) {
    // It is nested deeper than the stack.
    if (error instanceof RangeError) return block(text);
    throw error;
  }
}
