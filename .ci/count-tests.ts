// Adds up vitest's JSON reports. A report that is missing, or a file that failed outside its tests, is one failure.
import { existsSync, readFileSync } from "node:fs";

interface Report {
  testResults: { status: string; assertionResults: { status: string }[] }[];
}

function outcomes(path: string): string[] {
  if (!existsSync(path)) return ["failed"];
  const report: Report = JSON.parse(readFileSync(path, "utf8"));
  return report.testResults.flatMap((file) => {
    const tests = file.assertionResults.map((test) => test.status);
    return file.status === "failed" && !tests.includes("failed") ? [...tests, "failed"] : tests;
  });
}

const all = process.argv.slice(2).flatMap(outcomes);
const [passed = 0, failed = 0] = ["passed", "failed"].map((wanted) => all.filter((status) => status === wanted).length);
console.log(`${passed} passed, ${failed} failed, ${all.length - passed - failed} skipped`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
