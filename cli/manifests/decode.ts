import { isUtf8 } from "node:buffer";

export interface Decoded {
  /** With `\n` for every line end. */
  text: string;
  /** Some bytes were not UTF-8, and now stand as U+FFFD, as kubectl would read them. */
  lossy: boolean;
  /** The only line ends were carriage returns. */
  bareReturns: boolean;
}

function encodingOf(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString("hex");
  if (mark === "fffe") return "utf-16le";
  return mark === "feff" ? "utf-16be" : "utf-8";
}

export function decode(bytes: Buffer): Decoded {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  return {
    text: text.replace(/\r\n?/g, "\n"),
    lossy: encoding === "utf-8" && !isUtf8(bytes),
    bareReturns: text.includes("\r") && !text.includes("\n"),
  };
}
