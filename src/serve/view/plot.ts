// A number in an item's content, over its versions.
import { formatTime } from "../../domain/common/text.ts";
import { choices, clipped, h, param, type Part, section, varied } from "./pieces.ts";

const [MOST_ATTRIBUTES, MOST_DEPTH] = [12, 4];

export interface Point {
  version: number;
  createdAt: string;
  href: string;
  content: unknown;
}

function* numbersIn(value: unknown, path: string[] = []): Generator<[string, number]> {
  if (Number.isFinite(value)) yield [path.join(".") || "value", value as number];
  if (typeof value !== "object" || !value || Array.isArray(value) || path.length >= MOST_DEPTH) return;
  for (const [key, inner] of Object.entries(value)) yield* numbersIn(inner, [...path, key]);
}

/** The points are oldest first. Nothing, unless two of them share a numeric attribute. */
export function plotOf(points: Point[], url: URL): Part {
  const readings = points.flatMap((point) =>
    numbersIn(point.content).take(200).map(([name, value]) => ({ point, name, value })).toArray()
  );
  const all = [...Map.groupBy(readings, ({ name }) => name)].filter(([, { length }]) => length > 1);
  const [name, series] = all.find(([name]) => name === param(url, "plot")) ??
    all.find(([, series]) => series.some(({ value }) => value !== series[0].value)) ?? all[0] ?? [];
  if (!series) return undefined;
  const [low, high] = [Math.min, Math.max].map((pick) => pick(...series.map(({ value }) => value)));
  const [first, last] = [series[0], series[series.length - 1]].map(({ point }) => point.version);
  // In percent, so that the plot takes any width while its dots and letters keep their size.
  const dots = series.map(({ point, value }) => ({
    ...point,
    value,
    x: `${(100 * (point.version - first) / (last - first)).toFixed(2)}%`,
    y: `${(high === low ? 50 : 100 * (high - value) / (high - low)).toFixed(2)}%`,
  }));
  const tick = (value: number): string => String(Number(value.toPrecision(7)));
  const lines = dots.slice(1).map(({ x, y }, at) =>
    h`<line x1="${dots[at].x}" y1="${dots[at].y}" x2="${x}" y2="${y}"/>`
  );
  const marks = dots.map(({ x, y, href, version, value, createdAt }) =>
    h`<a href="${href}" tabindex="-1"><title>${value} in version ${version}, ${
      formatTime(createdAt)
    }</title><circle cx="${x}" cy="${y}" r="3.5"/></a>`
  );
  return section(
    "Over time",
    h`<figure class="card plot"><div class="values"><span>${tick(high)}</span><span>${
      tick(low / 2 + high / 2)
    }</span><span>${tick(low)}</span></div>
      <svg role="img" aria-label="${name} lies between ${low} and ${high}, and ends at ${
      dots[dots.length - 1].value
    }">${lines}${marks}</svg>
      <figcaption><span>Version ${first}</span><b>${name}</b><span>Version ${last}</span></figcaption></figure>`,
    choices(
      "chips",
      "Attribute",
      all.slice(0, MOST_ATTRIBUTES).map((
        [one],
      ) => [clipped(one, 30), `${varied(url, { plot: one })}#over-time`, one === name]),
    ),
  );
}
