export type { MethodContext } from "../domain/models/context.ts";
