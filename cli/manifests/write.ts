import { Document, visit } from "yaml";
import { scalarValue } from "./scalar.ts";

/** YAML that kubectl reads back as the same value. To it, a bare `yes`, `on` or `0o7` is no string. */
export function yamlOf(value: unknown): string {
  const document = new Document(value, { version: "1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      const { value: source } = node;
      const isMisread =
        typeof source === "string" && (source === "<<" || scalarValue({ source, type: "PLAIN" }) !== source);
      if (isMisread) node.type = "QUOTE_DOUBLE";
    },
  });
  return document.toString({ lineWidth: 0 });
}
