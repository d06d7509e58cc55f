import { SwampError } from "../common/errors.ts";
import { isTypeVersion } from "../models/type_version.ts";

/** In rising order. */
export const CHANNELS = ["beta", "rc", "stable"] as const;
export type Channel = typeof CHANNELS[number];

export function isExtensionName(text: string): boolean {
  return /^@[a-z0-9_-]+(\/[a-z0-9_-]+)+$/.test(text);
}

/** `acme` of `@acme/aws/ec2`. */
export function collectiveOf(name: string): string {
  return name.split("/")[0].replace(/^@/, "");
}

/** `@acme/notes@2026.01.02.1` as its two parts, neither of them checked. */
export function splitReference(text: string): { name: string; version?: string } {
  const at = text.indexOf("@", 1);
  return at < 0 ? { name: text } : { name: text.slice(0, at), version: text.slice(at + 1) };
}

/** @throws SwampError if it is no extension's name. */
export function requireName(text: string): string {
  if (isExtensionName(text)) return text;
  throw new SwampError("invalid_usage", `"${text}" is no extension name`, {
    hint: "A name reads @collective/name, in lower-case letters, digits, _ and -.",
  });
}

/** @throws SwampError if it is no version. */
export function requireVersion(text: string): string {
  if (isTypeVersion(text)) return text;
  throw new SwampError("invalid_usage", `"${text}" is no version`, {
    hint: "A version reads YYYY.MM.DD.N, such as 2026.01.02.1.",
  });
}
