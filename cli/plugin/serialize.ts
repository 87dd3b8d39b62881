import { stringify } from "yaml";

export type Format = "json" | "yaml";

export function serialize(value: unknown, format: Format): string {
  const withoutBookkeeping = (key: string, item: unknown): unknown => (key === "managedFields" ? undefined : item);
  const json = JSON.stringify(value, withoutBookkeeping, 4);
  if (format === "json") return json;
  // kubectl reads YAML 1.1, in which an unquoted `on` or `no` is a boolean.
  return stringify(JSON.parse(json), { version: "1.1", lineWidth: 0 }).replace(/\n$/, "");
}

/** Several objects, as kubectl prints them. */
export const asList = (items: object[]): object => ({ apiVersion: "v1", kind: "List", items });
