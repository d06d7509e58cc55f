// A first look at what an extension ships. It catches carelessness; it is no boundary against an author who hides code.
import { basename, extname } from "pathe";

export interface SafetyFinding {
  /** A path, or `(total)`. */
  file: string;
  message: string;
}

export interface SafetyReport {
  errors: SafetyFinding[];
  warnings: SafetyFinding[];
}

export interface CheckedFile {
  /** As findings show it. */
  path: string;
  size: number;
  isLink?: boolean;
  /** Listed under `binaries`, so it may be of any type. */
  isBinary?: boolean;
  /** Called only for text within the limit. */
  read(): Uint8Array;
}

const LIMITS = { files: 150, fileBytes: 1_000_000, totalBytes: 10_000_000 };
export const ALLOWED_ENDINGS: readonly string[] = [".ts", ".json", ".md", ".yaml", ".yml", ".txt"];
const LEGAL_FILES = ["LICENSE", "NOTICE", "COPYING", "COPYING-EXCEPTION", "AUTHORS", "CONTRIBUTORS", "PATENTS"];
/** Loopback, link-local, "any", and the three ranges kept for documentation. */
const HARMLESS_ADDRESS = /^(127\.|169\.254\.|0\.0\.0\.0$|192\.0\.2\.|198\.51\.100\.|203\.0\.113\.)/;

export function hasAllowedType(path: string): boolean {
  return ALLOWED_ENDINGS.includes(extname(path).toLowerCase()) || LEGAL_FILES.includes(basename(path));
}

export function checkSafety(files: CheckedFile[]): SafetyReport {
  const report: SafetyReport = { errors: [], warnings: [] };
  const add = (to: keyof SafetyReport, file: string, messages: (string | false)[]): void => {
    report[to].push(...messages.filter((message) => message !== false).map((message) => ({ file, message })));
  };
  for (const { path, size, isLink = false, isBinary, read } of files) {
    add("errors", path, [
      basename(path).startsWith(".") && "is a hidden file: its name starts with a dot",
      isLink && "is a symlink",
      !isBinary && !hasAllowedType(path) && `is of a type that is not allowed (allowed: ${ALLOWED_ENDINGS.join(" ")})`,
      size > LIMITS.fileBytes && `has ${size} bytes, past the limit of ${LIMITS.fileBytes} for a file`,
    ]);
    if (isLink || size > LIMITS.fileBytes || !/\.(ts|md|txt)$/i.test(path)) continue;
    const text = new TextDecoder().decode(read());
    if (/\.ts$/i.test(path)) {
      add("errors", path, codeErrors(text));
      add("warnings", path, codeWarnings(text));
    } else add("warnings", path, addressesIn(text).map((address) => `names the IP address ${address}`));
  }
  const total = files.reduce((sum, { size }) => sum + size, 0);
  add("errors", "(total)", [
    files.length > LIMITS.files && `${files.length} files are past the limit of ${LIMITS.files}`,
    total > LIMITS.totalBytes && `${total} bytes are past the limit of ${LIMITS.totalBytes} for all files`,
  ]);
  return report;
}

function codeErrors(text: string): (string | false)[] {
  return [
    /(?<![\w$])eval\(/.test(text) && "calls eval(), which runs text as code",
    /(?<![\w$])new Function\(/.test(text) && "calls new Function(), which runs text as code",
  ];
}

function codeWarnings(text: string): (string | false)[] {
  const long = text.split("\n").findIndex((line) => line.length > 500 && line.replace(/\s/g, "").length > 500);
  return [
    ...["Deno.Command", "Deno.run"].map((call) => text.includes(`${call}(`) && `starts programs with ${call}()`),
    long >= 0 && `line ${long + 1} has over 500 non-blank characters, and may hide code`,
    /(?<![A-Za-z0-9+/=])[A-Za-z0-9+/=]{100}/.test(text) &&
    "has 100 or more base64 characters in a row, and may hide data",
  ];
}

function addressesIn(text: string): string[] {
  // A version such as 2026.01.02.1 has a part past 255.
  const found = text.match(/(?<![\w.])(\d{1,3}\.){3}\d{1,3}(?!\w|\.\d)/g) ?? [];
  return [...new Set(found)].filter((address) =>
    address.split(".").every((part) => Number(part) <= 255) && !HARMLESS_ADDRESS.test(address)
  );
}
