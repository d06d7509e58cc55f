export { divertStdout, takeStdio } from "../infrastructure/processes/private_stdio.ts";
