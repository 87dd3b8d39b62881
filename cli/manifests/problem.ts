import { z } from "zod";

export type Path = (string | number)[];

export interface Position {
  line: number;
  column: number;
}

export interface Problem extends Partial<Position> {
  severity: "error" | "warning";
  file: string;
  /** Such as `GPUUnit/notebook`. */
  object?: string;
  field?: string;
  message: string;
}

/** A note says that nothing is wrong, and is worth reading all the same. */
export interface Remark extends Omit<Problem, "severity"> {
  severity: Problem["severity"] | "note";
}

/** What is wrong with a field, before it is placed in a file. */
export interface Finding {
  severity: Problem["severity"];
  path: Path;
  message: string;
  /** A key that is set twice, of which the value is still clear. */
  isDuplicate?: true;
}

export const errorAt = (path: Path, message: string): Finding => ({ severity: "error", path, message });
export const warningAt = (path: Path, message: string): Finding => ({ severity: "warning", path, message });

export const fieldName = (path: PropertyKey[]): string => z.core.toDotPath(path);

/** One line, in the form that editors and CI logs link: `file:line:column: error: …`. */
export function formatProblem({ severity, file, line, column, object, field, message }: Remark): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(":");
  const text = [place, severity, object, field, message].filter(Boolean).join(": ");
  // Names come from the user's file, and must not drive the terminal or forge a line.
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** Text that kubectl could not turn into an object. `offset` counts from the start of the text being read. */
export class SyntaxFault extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}
