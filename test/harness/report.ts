import { type Client, refOf } from "./client.ts";
import type { Json } from "./connection.ts";
import type { Daemon } from "./process.ts";
import { PARENT_KINDS } from "./product.ts";

const ROWS = 25;

export const conditionOf = (object: Json, type = "Ready"): Json =>
  object?.status?.conditions?.find((condition: Json) => condition.type === type);

function parentRow(parent: Json): string {
  const { reason = "", message = "" } = conditionOf(parent) ?? {};
  return `${parent.kind} ${refOf(parent)}: ${parent.status?.phase ?? "no status"} ${reason} ${message}`;
}

function podRow(pod: Json): string {
  const { phase, reason, initContainerStatuses = [], containerStatuses = [] } = pod.status;
  const troubles = [...initContainerStatuses, ...containerStatuses]
    .filter((container) => !container.ready)
    .map(({ name, state }) => `${name}=${JSON.stringify(state.waiting ?? state.terminated?.reason ?? "not ready")}`);
  const where = pod.spec.nodeName ?? conditionOf(pod, "PodScheduled")?.message;
  return [refOf(pod), pod.metadata.deletionTimestamp ? "Terminating" : phase, reason, where, ...troubles]
    .filter(Boolean)
    .join(" ");
}

const eventRow = ({ involvedObject: { kind, name }, reason, message }: Json): string =>
  `${kind} ${name}: ${reason} ${message}`;

function section(title: string, rows: string[]): string {
  const more = rows.length > ROWS ? ` (the last ${ROWS} of ${rows.length})` : "";
  return rows.length
    ? `${title}${more}:\n${rows
        .slice(-ROWS)
        .map((row) => `  ${row.slice(0, 400)}\n`)
        .join("")}`
    : "";
}

function complaints(daemon: Daemon): string {
  if (!daemon.running) return section(`${daemon.name} is not running`, daemon.log(5).split("\n"));
  const lines = daemon.log(300).split("\n");
  return section(
    `${daemon.name}'s errors`,
    lines.filter((line) => /"level":("error"|"warn"|[45]0)|^E\d{4} /.test(line)).slice(-6),
  );
}

/** What a person would look at when a wait has run out. The newest objects come last. */
export async function report(client: Client, daemons: Daemon[]): Promise<string> {
  const list = async (kind: string, fields?: string): Promise<Json[]> =>
    (await client.list(kind, { fields }).catch(() => [])).sort((a, b) =>
      a.metadata.creationTimestamp.localeCompare(b.metadata.creationTimestamp),
    );
  const parents = await Promise.all(PARENT_KINDS.map((kind) => list(kind)));
  return [
    section("Parents", parents.flat().map(parentRow)),
    section("Pods", (await list("Pod")).map(podRow)),
    section(
      "Claims",
      (await list("PersistentVolumeClaim")).map((claim) => `${refOf(claim)} ${claim.status.phase}`),
    ),
    section("Warnings", (await list("Event", "type=Warning")).map(eventRow).slice(-12)),
    ...daemons.map(complaints),
  ].join("");
}
