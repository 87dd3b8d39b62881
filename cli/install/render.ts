import { stringify } from "yaml";
import { withAssignedIds } from "../../hooks/kube/assigned-ids.ts";
import type { Container, Deployment, KubeObject, NetworkPolicy, PodSpec } from "../../hooks/kube/objects.ts";
import { defaultSettings } from "../../hooks/kube/settings.ts";
import { packagePath } from "../package-path.ts";
import { hashedName } from "./hashed-name.ts";
import { type GeneratedConfigMap, readKustomization } from "./kustomization.ts";
import { connectToPrometheus } from "./prometheus.ts";

export interface InstallOptions {
  /** An image built from the Dockerfile, which replaces the bundle. */
  image?: string;
  /** The image that runs the bundle. */
  nodeImage?: string;
  /** Where the hooks answer, with no slash at the end. Nothing is then installed to run them. */
  hooksUrl?: string;
  stockNamespace?: string;
  podIds?: string;
  /** Only Metacontroller's pods in this namespace may call the hooks. */
  metacontrollerNamespace?: string;
  prometheusUrl?: string;
  /** The settings that the user chose, as the hooks' environment variables. */
  environment?: Record<string, string>;
}

interface CompositeController extends KubeObject {
  spec: { hooks: Record<string, { webhook: { url: string } }> };
}

const HOOKS = "gpu-runtime-hooks";
const SETTINGS = "gpu-runtime-settings";
const BUNDLE = "gpu-runtime-bundle";

const isController = (object: KubeObject): object is CompositeController => object.kind === "CompositeController";
const isHooksDeployment = (object: KubeObject): object is Deployment =>
  object.kind === "Deployment" && object.metadata.name === HOOKS;
const isHooksPolicy = (object: KubeObject): object is NetworkPolicy =>
  object.kind === "NetworkPolicy" && object.metadata.name === HOOKS;

/** The objects of `manifests/`, changed as the options ask, in an order that one apply accepts. */
export function installObjects(options: InstallOptions = {}): KubeObject[] {
  const { resources, generators } = readKustomization(packagePath("manifests"));
  const objects = withStockNamespace(resources, options.stockNamespace ?? defaultSettings.stockNamespace);
  if (options.hooksUrl) return withHooksAt(objects, options.hooksUrl);
  if (options.metacontrollerNamespace) admitFrom(objects, options.metacontrollerNamespace);
  const generated = generators.map((generate) => generate());
  const all = withHookPods(objects, generated, options);
  return options.podIds === "assigned" ? all.map(withAssignedIds) : all;
}

// kubectl reads YAML 1.1, in which an unquoted `on` or `no` is a boolean.
export const installYaml = (options: InstallOptions): string =>
  installObjects(options)
    .map((object) => stringify(object, { version: "1.1", lineWidth: 0, aliasDuplicateObjects: false }))
    .join("---\n");

function withStockNamespace(objects: KubeObject[], name: string): KubeObject[] {
  const namespaceNamed = (wanted: string): KubeObject | undefined =>
    objects.find((object) => object.kind === "Namespace" && object.metadata.name === wanted);
  const stock = namespaceNamed(defaultSettings.stockNamespace);
  if (name === defaultSettings.stockNamespace) return objects;
  if (namespaceNamed(name)) return objects.filter((object) => object !== stock);
  return objects.map((object) => (object === stock ? { ...stock, metadata: { ...stock.metadata, name } } : object));
}

function admitFrom(objects: KubeObject[], namespace: string): void {
  const peer = objects.find(isHooksPolicy)?.spec?.ingress?.[0]?.from?.[0];
  if (!peer) throw new Error(`the package's manifests lack the NetworkPolicy ${HOOKS}`);
  peer.namespaceSelector = { matchLabels: { "kubernetes.io/metadata.name": namespace } };
}

function withHooksAt(objects: KubeObject[], url: string): KubeObject[] {
  for (const { webhook } of objects.filter(isController).flatMap(({ spec }) => Object.values(spec.hooks))) {
    webhook.url = url + new URL(webhook.url).pathname;
  }
  return objects.filter((object) => object.metadata.name !== HOOKS);
}

function withHookPods(objects: KubeObject[], generated: GeneratedConfigMap[], options: InstallOptions): KubeObject[] {
  const deployment = objects.find(isHooksDeployment);
  const pod = deployment?.spec?.template.spec;
  const container = pod?.containers[0];
  if (!deployment || !pod || !container) throw new Error(`the package's manifests lack the Deployment ${HOOKS}`);

  if (options.image) runImage(pod, container, options.image);
  else container.image = options.nodeImage ?? container.image;
  const policies = options.prometheusUrl ? [connectToPrometheus(pod, container, options.prometheusUrl)] : [];

  const maps = generated.filter((map) => !(options.image && map.metadata.name === BUNDLE));
  const references = [
    ...(container.envFrom ?? []).map((source) => source.configMapRef),
    ...(pod.volumes ?? []).map((volume) => volume.configMap),
  ];
  for (const map of maps) {
    if (map.metadata.name === SETTINGS) Object.assign(map.data, options.environment);
    const name = hashedName(map);
    for (const reference of references) if (reference?.name === map.metadata.name) reference.name = name;
    map.metadata.name = name;
  }
  return objects.toSpliced(objects.indexOf(deployment), 0, ...maps, ...policies);
}

function runImage(pod: PodSpec, container: Container, image: string): void {
  container.image = image;
  container.args = ["serve"];
  delete container.command;
  delete container.volumeMounts;
  delete pod.volumes;
}
