import { SwampError } from "../../domain/common/errors.ts";
import { defineBody, wordsOf } from "../kit/command.ts";

export default defineBody({
  run({ path }) {
    throw new SwampError(
      "unsupported",
      `${wordsOf(path)} is out of scope: this implementation of swamp does not have it`,
      {
        hint: "swamp --help lists what it has.",
      },
    );
  },
  render: () => "",
});
