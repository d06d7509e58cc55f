// The settings that belong to the user, and to no repository.
import { dirname, resolve } from "pathe";
import { SwampError } from "../../domain/common/errors.ts";
import { didYouMean } from "../../domain/common/suggest.ts";
import { type Fields, isFields, mapValues, own, withoutNulls } from "../../domain/common/values.ts";
import { editYaml } from "../../domain/files/edit_yaml.ts";
import { parseDocument, readDocument, readText } from "../../domain/files/parse.ts";
import { toYaml } from "../../domain/files/to_yaml.ts";
import { conform, MAPPING, record } from "../../domain/schemas/shapes.ts";
import { userConfigFolder } from "../../domain/workspace/user_folders.ts";
import type { Host } from "../../domain/workspace/workspace.ts";

export interface Setting {
  key: string;
  value: string;
}

interface Rule {
  field: string;
  /** Each value with its stored form. The first is the default. */
  values: Record<string, string | boolean>;
}

const RULES: Record<string, Rule> = {
  "update.auto": { field: "enabled", values: { disabled: false, enabled: true } },
  "update.cadence": { field: "cadence", values: { daily: "daily", weekly: "weekly" } },
};

/** Every setting by its key. @throws SwampError if the file is malformed. */
export function listSettings(host: Host): Record<string, string> {
  const file = settingsFile(host);
  const shape = Object.values(RULES).map(({ field, values }) => [field, { enum: Object.values(values) }]);
  const document = withoutNulls(file && readDocument(host.files, file)) ?? {};
  const stored = conform<Fields>(record({}, Object.fromEntries(shape)), document, "settings file", file ?? "");
  return mapValues(RULES, ({ field, values }) => {
    const names = Object.keys(values);
    return names.find((name) => values[name] === stored[field]) ?? names[0];
  });
}

/** @throws SwampError for an unknown key. */
export function getSetting(host: Host, key: string): Setting {
  choose(RULES, key, "Unknown setting");
  return { key, value: listSettings(host)[key] };
}

/** Keeps the rest of the file, comments included. @throws SwampError for an unknown key or value. */
export async function setSetting(host: Host, { key, value }: Setting): Promise<Setting> {
  const { field, values } = choose(RULES, key, "Unknown setting");
  const change = { [field]: choose(values, value, `Invalid ${key}`) };
  const file = settingsFile(host);
  if (!file) {
    throw new SwampError("not_found", "There is no home folder to keep settings in", {
      hint: "Set HOME, XDG_CONFIG_HOME or SWAMP_HOME.",
    });
  }
  const text = readText(host.files, file) ?? "";
  const before = parseDocument(text, file);
  conform(MAPPING, before ?? {}, "settings file", file);
  const defaults = Object.values(RULES).map(({ field, values }) => [field, Object.values(values)[0]]);
  const edited = isFields(before)
    ? await editYaml(text, change, file)
    : text.replace(/(?<=[^\n])$/, "\n") + toYaml({ ...Object.fromEntries(defaults), ...change });
  // The file may be a link into the user's dotfiles.
  const real = host.files.resolve(file);
  const writer = host.writerFor(dirname(real));
  writer.write(real, edited);
  await writer.flush();
  return { key, value };
}

function settingsFile(host: Host): string | undefined {
  const folder = userConfigFolder(host);
  return folder && resolve(host.cwd, folder, "update.yaml");
}

function choose<T>(choices: Record<string, T>, name: string, problem: string): T {
  const [chosen, names] = [own(choices, name), Object.keys(choices)];
  if (chosen !== undefined) return chosen;
  throw new SwampError("invalid_usage", `${problem} "${name}": it must be one of ${names.join(", ")}`, {
    hint: `${didYouMean(name, names)}See swamp config --help.`,
  });
}
