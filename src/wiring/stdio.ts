export { takeStdio } from "../infrastructure/processes/private_stdio.ts";
