import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../cli/package-path.ts";

const MANUAL = readdirSync(packagePath("docs"), { recursive: true }).filter((name) => name.endsWith(".md"));
const PAGES = ["README.md", "CONTRIBUTING.md", ...MANUAL.map((name) => join("docs", name))];

const read = (page) => readFileSync(packagePath(page), "utf8");
const withoutCodeBlocks = (markdown) => markdown.replace(/^ *```.*?^ *```/gms, "");

/** As GitHub makes them: a heading that repeats gets a number. */
function anchorsOf(markdown) {
  const anchors = new Set();
  for (const [, heading] of withoutCodeBlocks(markdown).matchAll(/^#+ (.*)$/gm)) {
    const words = heading.toLowerCase().replace(/[^\p{L}\p{N}_ -]/gu, "");
    const slug = words.replaceAll(" ", "-");
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}

function brokenLinks(page, markdown = read(page)) {
  const prose = withoutCodeBlocks(markdown).replace(/`[^`]*`/g, "");
  const links = [...prose.matchAll(/\]\((?![a-z]+:)([^)\s]+)/g)].map(([, link]) => link);
  return links.filter((link) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(packagePath(target)) || (anchor !== undefined && !anchorsOf(read(target)).has(anchor));
  });
}

it.each(PAGES)("every relative link and anchor in %s resolves", (page) => {
  expect(brokenLinks(page)).toEqual([]);
});

it("finds a missing file and a missing heading, and ignores code and other sites", () => {
  const markdown = `
    [a](gone.md) [b](glossary.md#gone) [c](#gone) [\`d\`](glossary.md#on-demand) [e](../examples)
    [f](https://example.com/gone) \`[g](code.md)\``;
  expect(brokenLinks("docs/stock.md", markdown)).toEqual(["gone.md", "glossary.md#gone", "#gone"]);
});
