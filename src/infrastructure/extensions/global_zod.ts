// Every bundle takes zod from this global, so that its schemas and their metadata are ours to read. It is a module of
// its own, since a self-contained bundle begins with it too.
import * as zod from "zod";

if (!("__swamp_zod" in globalThis)) Object.assign(globalThis, { __swamp_zod: zod });

export default zod;
