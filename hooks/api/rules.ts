import { z } from "zod";

/** An entry of `x-kubernetes-validations`. */
export interface CelRule {
  rule: string;
  message: string;
  messageExpression?: string;
  fieldPath?: string;
}

/** One rule in two languages: CEL for the API server, and a function for everything that runs without one. */
export interface Rule<Value> extends CelRule {
  /** Left out of rules that compare with the stored object, which only the API server has. */
  holds?: (self: Value) => boolean;
}

export function withRules<Schema extends z.ZodType>(schema: Schema, ...rules: Rule<z.output<Schema>>[]): Schema {
  const earlier = (schema.meta()?.["x-kubernetes-validations"] ?? []) as CelRule[];
  const checked = rules.reduce(
    (result, { holds, message, fieldPath }) =>
      holds ? result.refine(holds, { message, path: fieldPath?.split(".").slice(1) }) : result,
    schema,
  );
  const added = rules.map(({ holds: _, ...cel }) => cel);
  return checked.meta({ ...schema.meta(), "x-kubernetes-validations": [...earlier, ...added] });
}

/** Patterns must mean the same to JavaScript and to RE2: no lookaround, and no `\s`. */
export const celMatches = (subject: string, pattern: RegExp): string => `${subject}.matches(r'${pattern.source}')`;

/** A string of a given shape. The length bound is what keeps its CEL rule within the cost budget. */
export const text = (pattern: RegExp, maxLength: number, message: string): z.ZodString =>
  patterned(pattern, maxLength, message).meta({ patternErrorMessage: message });

/** For strings deep in lists, where a CEL rule would be over budget. The API server shows the pattern, not the message. */
export const patterned = (pattern: RegExp, maxLength: number, message: string): z.ZodString =>
  z.string().max(maxLength, { abort: true }).regex(pattern, message);

export const notMatching = (pattern: RegExp, message: string): Rule<string> => ({
  rule: `!${celMatches("self", pattern)}`,
  holds: (self) => !pattern.test(self),
  message,
});

export const noneOf = (values: readonly string[], message: string): Rule<string> => ({
  rule: `!(self in [${values.map((value) => `'${value}'`).join(", ")}])`,
  holds: (self) => !values.includes(self),
  message,
});

/** Also refuses adding or removing the field, which a rule on the field itself would never see. */
export const immutable = (field: string, fix: string): CelRule => ({
  rule: `has(self.${field}) ? has(oldSelf.${field}) && self.${field} == oldSelf.${field} : !has(oldSelf.${field})`,
  message: `cannot be changed, added or removed after creation; ${fix}`,
  fieldPath: `.${field}`,
});

export const allDifferent = (values: unknown[]): boolean => new Set(values).size === values.length;

/** A list whose items differ in one field. The API server checks that itself, given the list's type. */
export const keyedList = <Key extends string, Item extends z.ZodType<Record<Key, string>>>(
  key: Key,
  item: Item,
  maxItems: number,
): z.ZodArray<Item> =>
  z
    .array(item)
    .max(maxItems, { abort: true })
    .superRefine((items, context) => {
      const seen = new Set<string>();
      items.forEach(({ [key]: value }, index) => {
        const message = `${JSON.stringify(value)} is already in this list; rename or remove one of the two`;
        if (seen.has(value)) context.addIssue({ code: "custom", path: [index, key], message });
        seen.add(value);
      });
    })
    .meta({ "x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": [key] });

export const namedList = <Item extends z.ZodType<{ name: string }>>(item: Item, maxItems: number): z.ZodArray<Item> =>
  keyedList("name", item, maxItems);

/** "a, b and c" */
export const inWords = (names: readonly string[]): string => names.join(", ").replace(/, ([^,]*)$/, " and $1");

export const exactlyOne = (fields: string[], named = fields): Rule<object> => ({
  rule: `[${fields.map((field) => `has(self.${field})`).join(", ")}].exists_one(isSet, isSet)`,
  holds: (self) => fields.filter((field) => Reflect.get(self, field) !== undefined).length === 1,
  message: `needs exactly one of ${inWords(named)}`,
});

/** An object that holds one of several alternatives, and nothing else. */
export const oneOf = <Shape extends z.ZodRawShape>(shape: Shape) =>
  withRules(z.strictObject(shape), exactlyOne(Object.keys(shape)));

/** Whether a field below `self` is set. Unlike `self.?a.?b`, this keeps the bounds that a rule's cost is estimated from. */
export const celHas = (path: string): string =>
  path
    .split(".")
    .map((_, index, steps) => `has(self.${steps.slice(0, index + 1).join(".")})`)
    .join(" && ");
