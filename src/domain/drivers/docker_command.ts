import { SwampError } from "../common/errors.ts";
import type { DockerConfig } from "./config.ts";
import { traceVariables } from "./job.ts";

/** What one container is to do. */
export interface ContainerRun {
  name: string;
  /** Added to those of the config. */
  env?: Record<string, string>;
  workingDir?: string;
  traceHeaders?: Record<string, string>;
  /** The image, with what goes just before it and all that follows. */
  tail: string[];
  holdsSecret(text: string, variable?: string): boolean;
}

/**
 * The container program's arguments, and what to add to its environment: the secrets, which it passes on by name.
 * @throws SwampError if a secret could only travel as an argument.
 */
export function dockerCommand(
  config: DockerConfig,
  run: ContainerRun,
): { args: string[]; env: Record<string, string> } {
  const variables = Object.entries({ ...config.env, ...run.env, ...traceVariables(run.traceHeaders) });
  const secret = variables.filter(([name, value]) => run.holdsSecret(value, name));
  const env = Object.fromEntries(secret);
  if (run.workingDir && run.holdsSecret(run.workingDir)) {
    throw new SwampError("validation_failed", "workingDir holds a secret, which no command line may show", {
      hint: "Change into that folder in the script.",
    });
  }
  const option = (flag: string, value: string | undefined): string[] => value ? [flag, value] : [];
  const args = [
    ...["run", "--rm", "--name", run.name],
    ...(["network", "memory", "cpus"] as const).flatMap((key) => option(`--${key}`, config[key])),
    ...(config.volumes ?? []).flatMap((volume) => ["-v", volume]),
    ...variables.flatMap(([name, value]) => ["-e", Object.hasOwn(env, name) ? name : `${name}=${value}`]),
    ...option("-w", run.workingDir),
    ...config.extraArgs ?? [],
    ...run.tail,
  ];
  return { args, env };
}
