import { type Client, refOf } from "./client.ts";
import { ignoring, type Json } from "./connection.ts";
import { Reconciler } from "./reconciler.ts";
import type { Watch } from "./watch.ts";

const PROVISIONER = "volumes.test";

export interface ClassOptions {
  /** Binds only once a pod is scheduled. */
  waitForConsumer?: boolean;
  /** A volume can be used only on the node of its first pod, or on the node named here. */
  nodeLocal?: boolean | string;
  /** Default true. */
  expandable?: boolean;
  isDefault?: boolean;
  /** On the real node: each volume is an ext4 file system of the size asked for, in place of a folder. */
  sizeLimited?: boolean;
}

/** Gives a volume its bytes. */
export interface Disks {
  /** Returns the part of a PersistentVolume's spec that says where they are. */
  create: (name: string, size: string, sizeLimited: boolean) => Promise<Json>;
}

export const onNode = (name: string): Json => ({
  required: {
    nodeSelectorTerms: [{ matchExpressions: [{ key: "kubernetes.io/hostname", operator: "In", values: [name] }] }],
  },
});

/** A volume provisioner and resizer, for the classes that are added through it. */
export class Volumes {
  disks: Disks = { create: async (name) => ({ csi: { driver: PROVISIONER, volumeHandle: name } }) };
  private readonly classes = new Map<string, ClassOptions>();
  private readonly held = new Set<string>();
  private readonly provisioned = new Set<string>();
  private readonly queue = new Reconciler((uid) => this.tend(uid));
  private claims?: Watch;
  private volumes?: Watch;

  constructor(private readonly client: Client) {}

  addClass(name: string, options: ClassOptions = {}): Promise<Json> {
    this.classes.set(name, options);
    const annotations = { "storageclass.kubernetes.io/is-default-class": String(options.isDefault ?? false) };
    return this.client.apply({
      kind: "StorageClass",
      metadata: { name, annotations },
      provisioner: PROVISIONER,
      volumeBindingMode: options.waitForConsumer ? "WaitForFirstConsumer" : "Immediate",
      allowVolumeExpansion: options.expandable ?? true,
    });
  }

  /** Stops provisioning and growing this class's volumes, until the result is called. */
  hold(className: string): () => void {
    this.held.add(className);
    return () => {
      this.held.delete(className);
      this.tendAll();
    };
  }

  async start(): Promise<void> {
    const enqueue = (object: Json): void => this.queue.now(object.metadata.uid);
    this.claims = await this.client.watch("PersistentVolumeClaim", {}, enqueue);
    this.volumes = await this.client.watch("PersistentVolume", {}, enqueue);
  }

  stop(): void {
    this.queue.stop();
  }

  private tendAll(): void {
    for (const claim of this.claims?.items ?? []) this.queue.now(claim.metadata.uid);
  }

  private async tend(uid: string): Promise<void> {
    const volume = this.volumes?.withUid(uid);
    if (volume?.status.phase === "Released" && volume.spec.persistentVolumeReclaimPolicy === "Delete") {
      return this.client.delete("PersistentVolume", volume.metadata.name);
    }
    const claim = this.claims?.withUid(uid);
    const options = this.classes.get(claim?.spec.storageClassName);
    if (!options || this.held.has(claim.spec.storageClassName)) return;
    if (!claim.spec.volumeName) await this.provision(claim, options);
    else if (claim.status.phase === "Bound" && this.provisioned.has(uid)) await this.grow(claim);
  }

  private async provision(claim: Json, { nodeLocal, sizeLimited = false }: ClassOptions): Promise<void> {
    const { uid, name, namespace, annotations = {} } = claim.metadata;
    // Kubernetes sets this once the claim may be provisioned, which for some classes is after scheduling.
    if (!annotations["volume.kubernetes.io/storage-provisioner"] || this.provisioned.has(uid)) return;
    const { accessModes, storageClassName, resources } = claim.spec;
    const node =
      typeof nodeLocal === "string"
        ? nodeLocal
        : nodeLocal &&
          (annotations["volume.kubernetes.io/selected-node"] ?? (await this.client.list("Node"))[0].metadata.name);
    const spec = {
      capacity: resources.requests,
      accessModes,
      storageClassName,
      persistentVolumeReclaimPolicy: "Delete",
      claimRef: { apiVersion: "v1", kind: "PersistentVolumeClaim", namespace, name, uid },
      nodeAffinity: node ? onNode(node) : undefined,
      ...(await this.disks.create(`pvc-${uid}`, resources.requests.storage, sizeLimited)),
    };
    const metadata = { name: `pvc-${uid}`, annotations: { "pv.kubernetes.io/provisioned-by": PROVISIONER } };
    await this.client.create({ kind: "PersistentVolume", metadata, spec }).catch(ignoring(409));
    this.provisioned.add(uid);
  }

  private async grow(claim: Json): Promise<void> {
    const capacity = claim.spec.resources.requests;
    if (capacity.storage === claim.status.capacity?.storage) return;
    await this.client.patch("PersistentVolume", claim.spec.volumeName, { spec: { capacity } });
    await this.client.patch("PersistentVolumeClaim", refOf(claim), { status: { capacity } }, { subresource: "status" });
  }
}
