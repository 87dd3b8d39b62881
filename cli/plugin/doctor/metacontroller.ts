import { isReady, podTrouble } from "../../../hooks/kube/diagnosis.ts";
import type { Pod } from "../../../hooks/kube/objects.ts";
import { type Check, type Finding, failed, ok, warning } from "./finding.ts";

const LABEL = "app.kubernetes.io/name=metacontroller";
const DEFAULT_QPS = 5;
const LEAST_QPS = 50;

const APPLY = "Run `kubectl apply -k manifests/metacontroller` in a clone.";

export const checkMetacontroller: Check = async (kube) => {
  const fieldSelector = "metadata.name=compositecontrollers.metacontroller.k8s.io";
  const [definition] = await kube.list("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", { fieldSelector });
  if (!definition) return failed("It is not installed.", APPLY);

  const pods = await kube.list<Pod>("/api/v1/pods", { labelSelector: LABEL });
  const pod = pods.find(isReady) ?? pods[0];
  if (pod) return judgeMetacontroller(pod);
  const fix = `${APPLY} If it runs elsewhere, compare its flags with tuning.yaml there.`;
  return warning(`No pod has the label ${LABEL}, so its flags are not checked.`, fix);
};

export function judgeMetacontroller(pod: Pod): Finding {
  const { name, namespace } = pod.metadata;
  const containers = pod.spec?.containers ?? [];
  const container = containers.find(({ image }) => image?.includes("metacontroller")) ?? containers[0];
  const line = [container?.command ?? [], container?.args ?? []].flat().join(" ");
  const flag = (wanted: string): string | undefined =>
    [...line.matchAll(new RegExp(`-${wanted}[= ](\\S+)`, "g"))].at(-1)?.[1];
  const qps = Number(flag("client-go-qps") ?? DEFAULT_QPS);
  const [, major, minor] = /:v?(\d+)\.(\d+)[^/]*$/.exec(container?.image ?? "") ?? [];

  if (!isReady(pod)) {
    return failed(
      `Pod ${namespace}/${name} is not ready. ${podTrouble(pod)?.message ?? ""}`,
      `See \`kubectl -n ${namespace} describe pod ${name}\`.`,
    );
  }
  if (flag("apply-strategy") === "server-side-apply") {
    return failed(
      "With server-side apply it takes over other people's objects of the same name.",
      "Remove its flag --apply-strategy.",
    );
  }
  if ((Number(major) - 4 || Number(minor) - 17) < 0)
    return warning(`v${major}.${minor} is older than v4.17, with which GPU Runtime is tested.`, APPLY);
  if (qps < LEAST_QPS) {
    return warning(
      `It may make only ${qps} API calls a second, so units start slowly.`,
      "Give it --client-go-qps=500 and --client-go-burst=1000.",
    );
  }
  return ok(`Pod ${namespace}/${name} is ready, and may make ${qps} API calls a second.`);
}
