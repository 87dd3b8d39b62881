/** A quantity that is not negative. Two digits of exponent keep the arithmetic small. */
export const QUANTITY = /^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$/;

const BINARY_SUFFIXES = ["", "Ki", "Mi", "Gi", "Ti", "Pi", "Ei"];
const DECIMAL_SUFFIXES = ["n", "u", "m", "", "k", "M", "G", "T", "P", "E"];
const NO_SUFFIX = DECIMAL_SUFFIXES.indexOf("");

export type Quantity = string | number;

interface Amount {
  /** The API server rounds a pod's resources up to thousandths. */
  millis: bigint;
  notation: "binary" | "decimal" | "exponent";
}

function read(quantity: Quantity): Amount {
  const match = QUANTITY.exec(String(quantity));
  if (!match) throw new RangeError(`${JSON.stringify(quantity)} is not a quantity such as 4, 500m or 16Gi`);
  const [, digits = "", suffix = ""] = match;
  const [whole = "", fraction = ""] = digits.split(".");
  const scaled = (factor: bigint, exponent: number): bigint =>
    shiftRoundingUp(BigInt(whole + fraction) * factor, exponent + 3 - fraction.length);

  const decimal = DECIMAL_SUFFIXES.indexOf(suffix);
  if (decimal >= 0) return { millis: scaled(1n, (decimal - NO_SUFFIX) * 3), notation: "decimal" };
  const binary = BINARY_SUFFIXES.indexOf(suffix);
  if (binary >= 0) return { millis: scaled(1024n ** BigInt(binary), 0), notation: "binary" };
  return { millis: scaled(1n, Number(suffix.slice(1))), notation: "exponent" };
}

function shiftRoundingUp(value: bigint, places: number): bigint {
  const power = 10n ** BigInt(Math.abs(places));
  return places >= 0 ? value * power : (value + power - 1n) / power;
}

function factorOut(value: bigint, base: bigint, atMost: number): { rest: bigint; times: number } {
  let rest = value;
  let times = 0;
  for (; times < atMost && rest % base === 0n; times++) rest /= base;
  return { rest, times };
}

function write({ millis, notation }: Amount): string {
  if (millis === 0n) return "0";
  if (notation === "binary" && millis % 1_024_000n === 0n) {
    const { rest, times } = factorOut(millis / 1000n, 1024n, BINARY_SUFFIXES.length - 1);
    return `${rest}${BINARY_SUFFIXES[times]}`;
  }
  const { rest, times } = factorOut(millis, 1000n, DECIMAL_SUFFIXES.length - NO_SUFFIX);
  const thousands = times - 1;
  if (notation === "exponent" && thousands !== 0) return `${rest}e${thousands * 3}`;
  return `${rest}${DECIMAL_SUFFIXES[NO_SUFFIX + thousands]}`;
}

/** The spelling that the API server stores unchanged. With any other, Metacontroller would write for ever. */
export const canonicalQuantity = (quantity: Quantity): string => write(read(quantity));

/** -1, 0 or 1, as `a` is less than, equal to or more than `b`. */
export const compareQuantities = (a: Quantity, b: Quantity): number =>
  Math.sign(Number(read(a).millis - read(b).millis));

export function addQuantities(a: Quantity, b: Quantity): string {
  const [first, second] = [read(a), read(b)];
  return write({ millis: first.millis + second.millis, notation: (first.millis > 0n ? first : second).notation });
}

export function halveQuantity(quantity: Quantity): string {
  const { millis, notation } = read(quantity);
  return write({ millis: (millis + 1n) / 2n, notation });
}

export function subtractQuantities(a: Quantity, b: Quantity): string {
  const { millis, notation } = read(a);
  const rest = millis - read(b).millis;
  return write({ millis: rest > 0n ? rest : 0n, notation });
}

/** A quantity in thousandths, so that sums of CPU shares are exact. */
export const milli = (quantity: Quantity = 0): number => Number(read(quantity).millis);
