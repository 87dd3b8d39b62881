import { get, type IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Event } from "kubernetes-types/core/v1.js";
import type { Stored } from "../../../gateway/kube/cluster.ts";
import { forwardPort } from "../../../gateway/kube/dial.ts";
import { API_VERSION, PLURAL } from "../../../hooks/api/group.ts";
import { isReady, isTerminating, podTrouble } from "../../../hooks/kube/diagnosis.ts";
import type { KubeObject, Pod } from "../../../hooks/kube/objects.ts";
import { explain } from "../errors.ts";
import type { Kube } from "../kube.ts";
import { inOrder, isCurrent } from "../status.ts";
import { type Check, type Finding, failed, ok, REINSTALL, warning } from "./finding.ts";

const HOOKS = { namespace: "gpu-runtime-system", host: "gpu-runtime-hooks.gpu-runtime-system", port: 8080 };
const ANSWER_TIMEOUT_MS = 10_000;
const SYNC_LOOKS = 5;
const SYNC_PAUSE_MS = 2000;

interface Controller extends KubeObject {
  spec: { hooks?: { sync?: { webhook?: { url?: string } } } };
}

export const checkHooks: Check = async (kube) => {
  const path = "/apis/metacontroller.k8s.io/v1alpha1/compositecontrollers";
  const [controller] = await kube.list<Controller>(path, { fieldSelector: "metadata.name=gpu-runtime-unit" });
  const address = controller?.spec.hooks?.sync?.webhook?.url;
  if (!address) return failed("No controller says where they are.", REINSTALL);
  const url = new URL("../readyz", address);
  if (url.hostname === HOOKS.host) return checkHookPods(kube);

  const problem = await fetch(url, { signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS) }).then(
    (answer) => !answer.ok && `status ${answer.status}`,
    (error: Error) => (error.cause as NodeJS.ErrnoException | undefined)?.code ?? error.message,
  );
  if (!problem) return ok(`${url} answers.`);
  const fix =
    "Start `gpu-runtime serve` there, or install with another --hooks-url. If only the cluster can reach it, go by Syncs.";
  return failed(`${url} does not answer this machine (${problem}).`, fix);
};

/** Their NetworkPolicy admits only Metacontroller, so they are asked through a port-forward. */
async function checkHookPods(kube: Kube): Promise<Finding> {
  const labelSelector = "app.kubernetes.io/name=gpu-runtime,app.kubernetes.io/component=hooks";
  const pods = await kube.list<Pod>(`/api/v1/namespaces/${HOOKS.namespace}/pods`, { labelSelector });
  const [service] = await kube.list(`/api/v1/namespaces/${HOOKS.namespace}/services`, { labelSelector });
  if (!service) return failed(`Their Service is missing from namespace ${HOOKS.namespace}.`, REINSTALL);
  const fix = `See \`kubectl -n ${HOOKS.namespace} describe deployment,pods\`. If their image cannot be pulled, install with --node-image.`;
  const ready = pods.filter(isReady);
  const name = ready[0]?.metadata.name;
  if (!name) return failed(`None of their pods is ready. ${pods.map(podTrouble).find(Boolean)?.message ?? ""}`, fix);

  const socket = await forwardPort(kube.config, HOOKS.namespace, name, HOOKS.port);
  try {
    const request = {
      path: "/readyz",
      signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
      createConnection: () => socket as Socket,
    };
    const { statusCode } = await new Promise<IncomingMessage>((resolve, reject) =>
      get(request, resolve).on("error", reject),
    );
    if (statusCode !== 200) throw new Error(`Its status is ${statusCode}.`);
    return ok(`${ready.length} of ${pods.length} pods are ready, and ${name} answers.`);
  } catch (error) {
    return failed(`Pod ${name} does not answer. ${explain(error)}`, fix);
  } finally {
    socket.destroy();
  }
}

/** Only this shows that Metacontroller reaches the hooks. A status is always a moment behind, so it is given time. */
export const checkSyncs: Check = async (kube) => {
  const parents = async (): Promise<Stored[]> =>
    (
      await Promise.all(Object.values(PLURAL).map((plural) => kube.list<Stored>(`/apis/${API_VERSION}/${plural}`)))
    ).flat();
  const isBehind = (parent: Stored): boolean => !isCurrent(parent) && !isTerminating(parent);
  const all = await parents();
  if (all.length === 0)
    return warning("There is no pool, unit or storage to judge by.", "Create a pool, and run this again.");

  let behind = all.filter(isBehind);
  for (let looks = 0; behind.length > 0 && looks < SYNC_LOOKS; looks++) {
    await sleep(SYNC_PAUSE_MS);
    const uids = new Set(behind.map(({ metadata }) => metadata.uid));
    behind = (await parents()).filter((parent) => isBehind(parent) && uids.has(parent.metadata.uid));
  }
  const [first] = behind;
  if (!first) return ok("Every pool, unit and storage has a current status.");

  const { namespace, name, uid } = first.metadata;
  const events = await kube.list<Event>(`/api/v1/namespaces/${namespace}/events`, {
    fieldSelector: `involvedObject.uid=${uid}`,
  });
  return failed(
    `No current status on ${behind.length} of ${all.length}, such as ${first.kind} ${namespace}/${name}. ${inOrder(events).at(-1)?.message ?? ""}`,
    "Check that Metacontroller runs, and that the NetworkPolicy gpu-runtime-hooks admits its namespace and labels. Its log has the cause.",
  );
};
