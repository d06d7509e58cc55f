import { VERSION } from "../../wiring/version.ts";
import { defineBody } from "../kit/command.ts";

export default defineBody({
  run: () => ({ version: VERSION }),
  render: ({ version }) => `swamp ${version}`,
});
