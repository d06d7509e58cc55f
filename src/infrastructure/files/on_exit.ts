const actions = new Set<{ run(): void }>();
let isListening = false;

/**
 * Runs an action if the process ends first, as it does on Ctrl-C without waiting for anyone. The returned function
 * revokes that. They share one listener, since Deno's are slow to add and to remove.
 */
export function onExit(run: () => void): () => void {
  if (!isListening) addEventListener("unload", runAll);
  isListening = true;
  const action = { run };
  actions.add(action);
  return () => void actions.delete(action);
}

/** In the order in which they came. One that fails does not keep the others from running. */
function runAll(): void {
  const failures: unknown[] = [];
  for (const action of actions) {
    actions.delete(action);
    try {
      action.run();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length) throw failures.length > 1 ? new AggregateError(failures) : failures[0];
}
