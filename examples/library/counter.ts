// deno-lint-ignore no-import-prefix -- so that it needs no import map wherever it is copied
import { z } from "npm:zod@4.6.7";
import type { ModelDefinition } from "@swamp/swamp/testing";

export const model = {
  type: "@example/counter",
  version: "2026.12.01.1",
  resources: { total: { schema: z.object({ sum: z.number() }), lifetime: "infinite", garbageCollection: 10 } },
  methods: {
    add: {
      description: "Add to the total",
      arguments: z.object({ amount: z.number() }),
      async execute({ amount }: { amount: number }, context) {
        const before = await context.readResource("total");
        await context.writeResource("total", "total", { sum: Number(before?.sum ?? 0) + amount });
      },
    },
  },
} satisfies ModelDefinition;
