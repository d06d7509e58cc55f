import { setNamespace } from "../../libswamp/datastores/namespaces.ts";
import { defineBody } from "../kit/command.ts";
import { lines } from "../view/layout.ts";

export default defineBody({
  run: (call) => setNamespace(call.workspace, call.args[0]),
  render: ({ namespace, warning, registrationSkipped }, { style }) =>
    lines(
      `The namespace is now ${style.bold(namespace)}.`,
      registrationSkipped && "This datastore keeps no register, so another repository could take the same one.",
      warning,
    ),
});
