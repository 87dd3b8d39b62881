import { readFile } from "node:fs/promises";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { z } from "zod";
import type { UsageOptions } from "./options.ts";

/** Its message goes into every tenant's status, so it quotes nothing. Its `cause` goes to the log. */
export class UsageError extends Error {}

const TIMEOUT_SECONDS = 30;
const MAX_ANSWER_MIB = 32;

const answerSchema = z.object({
  status: z.literal("success"),
  warnings: z.array(z.string()).default([]),
  data: z.object({
    resultType: z.literal("matrix"),
    result: z.array(
      z.object({ metric: z.record(z.string(), z.string()), values: z.array(z.tuple([z.number(), z.string()])) }),
    ),
  }),
});

export type Series = z.infer<typeof answerSchema>["data"]["result"][number];

interface RangeQuery {
  query: string;
  start: number;
  end: number;
  step: number;
}

export async function queryRange(options: UsageOptions, range: RangeQuery, signal: AbortSignal): Promise<Series[]> {
  const { status, body } = await post(options, range, signal);
  if (status !== 200) throw new UsageError(refusalOf(status), { cause: `${status} ${body.slice(0, 500)}` });
  const answer = answerSchema.safeParse(parseOrNothing(body)).data;
  if (!answer) throw new UsageError("The answer to the usage query is not Prometheus's: check --prometheus-url.");
  // Thanos and remote read report a partial answer so, and the missing part may be the busy one.
  if (answer.warnings.length > 0) {
    throw new UsageError("Prometheus warns that GPU usage may be incomplete: see the hooks' log.", {
      cause: answer.warnings[0],
    });
  }
  return answer.data.result;
}

function refusalOf(status: number | undefined): string {
  if (status === 401 || status === 403) return "Prometheus denies the hooks access: check --prometheus-token-file.";
  if (status === 400 || status === 422) return "Prometheus refuses the usage query: check --usage-query.";
  return "Prometheus answers with an error: check --prometheus-url, and see the hooks' log.";
}

function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function readOption(file: string | undefined, flag: string): Promise<string | undefined> {
  if (!file) return undefined;
  try {
    return (await readFile(file, "utf8")).trim();
  } catch (cause) {
    throw new UsageError(`The hooks cannot read their ${flag}: check that it is mounted.`, { cause });
  }
}

// Node's fetch takes no CA. This also follows no redirect, so the token goes nowhere else.
async function post(
  options: UsageOptions,
  { query, start, end, step }: RangeQuery,
  stop: AbortSignal,
): Promise<{ status?: number; body: string }> {
  const token = await readOption(options.prometheusTokenFile, "--prometheus-token-file");
  const ca = await readOption(options.prometheusCaFile, "--prometheus-ca-file");
  const url = new URL(`${options.prometheusUrl}/api/v1/query_range`);
  const form = new URLSearchParams({ query, start: `${start}`, end: `${end}`, step: `${step}` });
  const headers = {
    "Content-Type": "application/x-www-form-urlencoded",
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  const send = url.protocol === "https:" ? httpsRequest : httpRequest;
  let deadline: NodeJS.Timeout | undefined;
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const request = send(url, { method: "POST", headers, ca, signal: stop, agent: false }, resolve);
      deadline = setTimeout(() => request.destroy(new Error("timed out")), TIMEOUT_SECONDS * 1000);
      request.on("error", reject).end(form.toString());
    });
    return { status: response.statusCode, body: await readAnswer(response) };
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    throw new UsageError("Prometheus does not answer: check --prometheus-url, its CA and the hooks' NetworkPolicy.", {
      cause,
    });
  } finally {
    clearTimeout(deadline);
  }
}

async function readAnswer(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response) {
    bytes += chunk.length;
    if (bytes > MAX_ANSWER_MIB * 2 ** 20) {
      throw new UsageError("The answer to the usage query is too large: narrow --usage-query.");
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
