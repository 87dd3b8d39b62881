const COLOURS = { green: 32, yellow: 33, red: 31 };
const COLUMN_GAP = 3;

export interface Cell {
  text: string;
  colour?: keyof typeof COLOURS;
}

/** Messages quote what containers wrote, which must not drive the reader's terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, "");

export const oneLine = (text: string): string => printable(text).trim().replace(/\s+/g, " ");

export function paint({ text, colour }: Cell): string {
  const wanted = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return colour && wanted ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

export const print = (text: string): void => void process.stdout.write(`${text}\n`);

/** Progress and advice go to standard error, so that results can be piped. */
export const say = (text: string): void => void process.stderr.write(`${printable(text)}\n`);

export function table(rows: (Cell | string | undefined)[][]): string {
  const cells = rows.map((row) =>
    row.map((cell): Cell => (typeof cell === "object" ? cell : { text: oneLine(cell || "-") })),
  );
  const width = (column: number): number => Math.max(...cells.map((row) => row[column]?.text.length ?? 0));
  const widths = (cells[0] ?? []).map((_cell, column) => width(column) + COLUMN_GAP);
  const pad = (cell: Cell, column: number): string =>
    paint(cell) + " ".repeat((widths[column] ?? 0) - cell.text.length);
  return cells.map((row) => row.map(pad).join("").trimEnd()).join("\n");
}

/** As kubectl shows an age, in its two largest units. */
export function duration(milliseconds: number): string {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  const amounts = { d: seconds / 86_400, h: (seconds / 3600) % 24, m: (seconds / 60) % 60, s: seconds % 60 };
  const parts = Object.entries(amounts).map(([unit, amount]) => (amount >= 1 ? Math.floor(amount) + unit : ""));
  const largest = parts.findIndex(Boolean);
  return largest < 0 ? "0s" : parts.slice(largest, largest + 2).join("");
}

export const age = (time: string | undefined): string | undefined => time && duration(Date.now() - Date.parse(time));
