// A module of its own, which a self-contained bundle begins with. Builds take zod from this global.
import * as zod from "zod";

if (!("__swamp_zod" in globalThis)) Object.assign(globalThis, { __swamp_zod: zod });
