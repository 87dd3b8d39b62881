import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";
import { statusSchemaOf } from "../../hooks/api/crd.ts";
import { DEFINITIONS } from "../../hooks/api/definitions.ts";
import { NOTICE_REASONS } from "../../hooks/grants/notice.ts";
import { STATUSES } from "./statuses.ts";

const definitions = Object.values(DEFINITIONS);
const declared = new Set(definitions.flatMap(({ reasons }) => Object.values(reasons).flat()));

describe.each(definitions)("the statuses of a $kind", (definition) => {
  const statuses = STATUSES.filter(({ object }) => object.kind === definition.kind).map(({ object }) => object.status);

  it("go through every declared phase and reason, and no other", () => {
    const said = statuses.flatMap(({ conditions }) => conditions.map(({ type, reason }) => `${type} ${reason}`));
    const listed = Object.entries(definition.reasons).flatMap(([type, list]) =>
      list.map((reason) => `${type} ${reason}`),
    );
    expect(new Set(said)).toEqual(new Set(listed));
    expect(new Set(statuses.map(({ phase }) => phase))).toEqual(
      new Set(statusSchemaOf(definition).properties.phase.enum),
    );
  });

  it("hold nothing that the CRD would prune or refuse", () => {
    for (const status of statuses) expect(definition.status.partial().parse(status)).toEqual(status);
  });
});

// A condition's reason is a plain string to the compiler, and the stories may miss a new branch.
it("every reason that the hooks spell out is declared", () => {
  const files = readdirSync(packagePath("hooks"), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const source = files.map((name) => readFileSync(packagePath("hooks", name), "utf8")).join("\n");
  const spelt = [...source.matchAll(/(?:reason: |\b(?:failed|none|prepared|untouched)\(\s*)"([A-Z]\w+)"/g)];
  expect(spelt.length).toBeGreaterThan(20);
  expect(
    spelt.map(([, reason]) => reason).filter((reason) => !declared.has(reason) && !NOTICE_REASONS.includes(reason)),
  ).toEqual([]);
});

it("the troubleshooting page has a section for every reason, and for no reason that is gone", () => {
  const page = readFileSync(packagePath("docs/troubleshooting.md"), "utf8");
  const sections = [...page.matchAll(/^### ([A-Z]\w+)\n\n[^#\n]/gm)].map(([, reason]) => reason);
  expect(sections.toSorted()).toEqual([...declared].sort());
});
