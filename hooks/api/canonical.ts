import type { z } from "zod";
import { isFields } from "../kube/fields.ts";

const isEmpty = (value: unknown): boolean =>
  value === undefined ||
  value === "" ||
  value === false ||
  (Array.isArray(value) && value.length === 0) ||
  (isFields(value) && Object.keys(value).length === 0);

/**
 * Leaves out those of `fields` that say nothing. The API server does the same to a pod, and Metacontroller would write
 * the difference for ever. It also keeps them out of a revision's digest. Zero stays: it is a user, a group, a file mode.
 */
export const omitEmpty = <Value extends object>(value: Value, fields = Object.keys(value)): Value =>
  Object.fromEntries(Object.entries(value).filter(([key, field]) => !fields.includes(key) || !isEmpty(field))) as Value;

/** An object that is parsed without its empty fields. */
export const compact = <Schema extends z.ZodType<object>>(schema: Schema): Schema =>
  schema.overwrite((self) => omitEmpty(self));
