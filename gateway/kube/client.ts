import type { Duplex } from "node:stream";
import {
  ApiException,
  AuthorizationV1Api,
  CoreV1Api,
  CustomObjectsApi,
  createConfiguration,
  type KubeConfig,
  ServerConfiguration,
  type V1ListMeta,
} from "@kubernetes/client-node";
import { GROUP, PLURAL, VERSION } from "../../hooks/api/group.ts";
import { LABEL } from "../../hooks/kube/labels.ts";
import { accessorName, serviceHost } from "../../hooks/kube/names.ts";
import { hasStatus } from "../errors.ts";
import type { GatewaySettings } from "../settings.ts";
import type { Cluster, Draft, Resource, Stored } from "./cluster.ts";
import { dialHost, forwardPort } from "./dial.ts";
import { hideSecret, refusal } from "./refusal.ts";
import { transport, unreachable } from "./transport.ts";

const ACCESSOR_PORT = 5000;

const pathOf = (kind: Resource): { group: string; version: string; plural: string } =>
  kind === "Lease"
    ? { group: "coordination.k8s.io", version: "v1", plural: "leases" }
    : { group: GROUP, version: VERSION, plural: PLURAL[kind] };

export function clusterClient(
  config: KubeConfig,
  accessorRoute: GatewaySettings["accessorRoute"],
  fieldManager = "gpu-runtime-gateway",
): Cluster {
  // Strict, so that CRDs older than this code refuse a new field and do not drop it.
  const write = { fieldManager, fieldValidation: "Strict" };
  const configuration = createConfiguration({
    baseServer: new ServerConfiguration(config.getCurrentCluster()?.server ?? "", {}),
    authMethods: { default: config },
    promiseMiddleware: [transport],
  });
  const objects = new CustomObjectsApi(configuration);
  const core = new CoreV1Api(configuration);

  async function forwardToAccessor(namespace: string, storage: string): Promise<Duplex> {
    const { items } = await call(core.listNamespacedPod({ namespace, labelSelector: `${LABEL.storage}=${storage}` }));
    const name = items.find(
      ({ metadata, spec, status }) =>
        !metadata?.deletionTimestamp &&
        status?.phase === "Running" &&
        spec?.containers.some(({ ports }) => ports?.some(({ containerPort }) => containerPort === ACCESSOR_PORT)),
    )?.metadata?.name;
    if (!name) throw new Error("it has no running pod");
    return forwardPort(config, namespace, name, ACCESSOR_PORT);
  }

  function firstPage(
    kind: "Node" | "GPUUnit",
    namespace?: string,
  ): Promise<{ items: unknown[]; metadata?: V1ListMeta }> {
    if (kind === "Node") return core.listNode({ limit: 1 });
    const query = { ...pathOf(kind), limit: 1 };
    return namespace
      ? objects.listNamespacedCustomObject({ ...query, namespace })
      : objects.listClusterCustomObject(query);
  }

  return {
    get: (kind, namespace, name) =>
      call(objects.getNamespacedCustomObject({ ...pathOf(kind), namespace, name })).catch((error: unknown) => {
        if (!hasStatus(error, 404)) throw error;
      }),

    async list(kind, namespace, labelSelector) {
      const query = { ...pathOf(kind), labelSelector };
      const request = namespace
        ? objects.listNamespacedCustomObject({ ...query, namespace })
        : objects.listClusterCustomObject(query);
      return (await call(request)).items;
    },

    async count(kind, namespace) {
      const { items, metadata } = await call(firstPage(kind, namespace));
      return items.length + (metadata?.remainingItemCount ?? 0);
    },

    create(body, options) {
      const query = { ...pathOf(body.kind), ...write, ...options, namespace: body.metadata.namespace };
      return call(objects.createNamespacedCustomObject({ ...query, body }), body);
    },

    replace(body) {
      const { namespace, name } = body.metadata;
      return call(
        objects.replaceNamespacedCustomObject({ ...pathOf(body.kind), ...write, namespace, name, body }),
        body,
      );
    },

    async remove(object, options) {
      const { namespace, name, uid } = object.metadata;
      const body = { preconditions: { uid }, ...options };
      await call(objects.deleteNamespacedCustomObject({ ...pathOf(object.kind), namespace, name, body }), object);
    },

    async may(resourceAttributes) {
      const body = { spec: { resourceAttributes } };
      const { status } = await call(new AuthorizationV1Api(configuration).createSelfSubjectAccessReview({ body }));
      return status?.allowed === true;
    },

    dialAccessor: (namespace, storage) =>
      accessorRoute === "service"
        ? dialHost(serviceHost(accessorName(storage), namespace), ACCESSOR_PORT)
        : forwardToAccessor(namespace, storage),
  };
}

async function call<Value>(request: Promise<Value>, written?: Draft): Promise<Value> {
  try {
    return await request;
  } catch (error) {
    const sshToken = (written as Stored<"GPUUnit"> | undefined)?.spec.ssh?.token;
    if (error instanceof ApiException) throw hideSecret(refusal(error.code, error.body), sshToken);
    throw unreachable(error);
  }
}
