/** YAML, and the value that kubectl reads from it. The cluster tests hold the real kubectl to this table. */
export const SPELLINGS: [string, unknown][] = [
  ["[y, Yes, ON, True, n, NO, off, FALSE]", [true, true, true, true, false, false, false, false]],
  ["[yEs, tRue, 'yes', \"1\", =, <<]", ["yEs", "tRue", "yes", "1", "=", "<<"]],
  ["[~, null, NULL, nul, '']", [null, null, null, "nul", ""]],
  ["[010, 0o10, 08, -010, 0x1F, -0X1f, 0b11, 1_000, 1_, +1, -0]", [8, 8, 8, -8, 31, -31, 3, 1000, 1, 1, 0]],
  ["[1.0, 1., .5, -.5, 1e3, 0.1e+2, 1_0.5, 09.5, 1.10]", [1, 1, 0.5, -0.5, 1000, 10, 10.5, 9.5, 1.1]],
  [
    "[1:30, 1e, _1, ._5, 0x, ., +, 1e400, 1.2.3, 16Gi]",
    ["1:30", "1e", "_1", "._5", "0x", ".", "+", "1e400", "1.2.3", "16Gi"],
  ],
  [
    "[2030-01-01, 2030-01-01T10:00:00Z, 2030-01-01 10:00:00]",
    ["2030-01-01", "2030-01-01T10:00:00Z", "2030-01-01 10:00:00"],
  ],
  ['[!!str 1, !!int "1", !!bool "yes", !!binary aGk=, !own 1, ! 1]', ["1", 1, true, "hi", "1", "1"]],
  ["{1: a, yes: b, 010: c, __proto__: d}", JSON.parse('{"1": "a", "true": "b", "8": "c", "__proto__": "d"}')],
  ["{a: 1, a: 2}", { a: 2 }],
  ["{a: , b}", { a: null, b: null }],
  ["[&a [1], *a, &a 2, *a]", [[1], [1], 2, 2]],
  ["{<<: {a: 1, b: 1}, a: 2}", { a: 2, b: 1 }],
  ["{a: 2, <<: {a: 1}}", { a: 1 }],
  ["{<<: [{a: 1}, {a: 2, b: 2}]}", { a: 1, b: 2 }],
  ['{"<<": {a: 1}}', { "<<": { a: 1 } }],
  ['"\\u00e9\\t\\x41"', "é\tA"],
  ["|\n  a\n   b", "a\n b\n"],
  [">-\n  a\n  b", "a b"],
  ['[\n  "a",\n]', ["a"]],
];

/** YAML that kubectl refuses, and what we say of it. */
export const UNREADABLE: [string, string][] = [
  [".inf", "put it in quotes"],
  ["{~: a}", "a key must be text"],
  ["{{ .Values.name }}", "render the file first"],
  ["{<<: 1}", "<< needs a map"],
  ["*nowhere", "needs a finished &nowhere"],
  ["&loop [*loop]", "needs a finished &loop"],
  ["\n\tb: 1", "use spaces"],
  ["a: b", "quote any value"],
  ['"open', "is not valid YAML"],
  ["a\u0007", "control character"],
  ["1\n--- {a: 1}", "nothing but a comment after ---"],
];

export const holding = (yaml: string): string =>
  `apiVersion: v1\nkind: ConfigMap\nmetadata: {name: a}\nvalue: ${yaml}\n`;
