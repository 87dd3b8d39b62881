import { ALL_PACKAGES, installPackages } from "../test/harness/tools.ts";

await installPackages(ALL_PACKAGES);
