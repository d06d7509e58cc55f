import { isFields } from "../common/values.ts";

/** `Command::Shell` is `command/shell`. */
export function normalizeType(raw: string): string {
  if (/^[a-z@][\da-z_-]*(?:\/[\da-z_-]+)*$/.test(raw)) return raw;
  return raw.toLowerCase().split(/::|[./\s]/).filter(Boolean).join("/");
}

/** A type's name as extensions get it. */
export interface TypeName {
  raw: string;
  normalized: string;
  toString(): string;
  toNormalized(): string;
  toDirectoryPath(): string;
  equals(other: TypeLike): boolean;
}

/** What extensions pass for a type: a name, a `TypeName`, or an object of their own that looks like one. */
export type TypeLike = string | { normalized?: string; toDirectoryPath?(): string; toString(): string };

export function typeName(raw: string): TypeName {
  const normalized = normalizeType(raw);
  return {
    raw,
    normalized,
    toString: () => raw,
    toNormalized: () => normalized,
    toDirectoryPath: () => normalized,
    equals: (other) => typeOf(other) === normalized,
  };
}

export function typeOf(type: TypeLike): string {
  return normalizeType(isFields(type) ? type.toDirectoryPath?.() ?? type.normalized ?? String(type) : String(type));
}
