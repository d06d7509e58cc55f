import type { Collision, ModelCode } from "../models/in_process_type.ts";
import type { ModelType } from "../models/model_type.ts";
import type { Report, ReportInfo } from "../reports/report.ts";
import type { IndexedFile } from "./loader.ts";

/** What a catalog wants to hear while a type is put together. */
export interface Assembly {
  onFailure(file: IndexedFile, reason: string): void;
  onCollision(collision: Collision): void;
}

/** Keeps the code of model files out of this process. */
export interface Confinement {
  /** The type that the files make, the first being its own unless it is built in; nothing if that one fails. */
  type(builtIn: ModelCode | undefined, files: IndexedFile[], assembly: Assembly): Promise<ModelType | undefined>;
  /** One that a model file defines in place. */
  report(file: IndexedFile, info: ReportInfo): Promise<Report>;
}
