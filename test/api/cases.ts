import { ACCEPTED_WORKLOADS } from "./accepted-workloads.ts";
import { REFUSED_WORKLOADS } from "./refused-workloads.ts";
import { longKey, many, pool, type Refusal, type Sample, storage, unit } from "./samples.ts";

const KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIA==";
const http = { name: "http", port: 8080 };
const secret = { name: "s", key: "k" };
const ports = (...list: object[]) => ({ template: { ports: list } });
const envs = (...list: object[]) => ({ template: { envs: list } });
const ssh = (fields: object) => ({ ssh: { enabled: true, authorizedKeys: [KEY], ...fields } });
const mounts = (...paths: string[]) => ({ storageMounts: paths.map((mountPath, i) => ({ name: `s${i}`, mountPath })) });
const tolerating = (toleration: object) => ({ tolerations: [toleration] });

export const ACCEPTED: Record<string, Sample> = {
  ...ACCEPTED_WORKLOADS,
  "the least pool": pool({}),
  "the least unit": unit({}),
  "the least storage": storage({}),
  "a name of 63 characters that starts with a digit": unit({}, `1${"a".repeat(62)}`),
  "a spec name of free text": pool({ specName: "A100 80 Go / équipe $(X)" }),
  "a spec name of 253 characters outside the basic plane": pool({ specName: "🚀".repeat(253) }),
  "zero replicas, GPUs and cores": pool({ replicas: 0, gpu: 0, cpu: 0 }),
  "quantities as numbers": unit({ cpu: 4, memory: 17179869184 }),
  "quantities as fractions": unit({ cpu: ".5", memory: "0.5Gi", shmSize: "1.5G" }),
  "quantities with a sign or an exponent": unit({ cpu: "+500m", memory: "1e9" }),
  "a MIG profile on a GPU product": pool({ gpuResource: "nvidia.com/mig-1g.10gb", gpuType: "A100-SXM4-80GB" }),
  "an image with a registry's port, a tag and a digest": unit({
    image: `Hub.test:5000/a_b/c:V1@sha256:${"0".repeat(64)}`,
  }),
  "a toleration of everything": pool(tolerating({ key: "", operator: "Exists", value: "", effect: "" })),
  "a timed toleration": storage(tolerating({ key: "a/b", value: "c", effect: "NoExecute", tolerationSeconds: 0 })),
  "a node label with an empty value": pool({ nodeSelector: { "node-role.kubernetes.io/gpu": "" } }),
  "variables from a Secret and with no value": unit(
    envs({ name: "A", valueFrom: { secretKeyRef: secret } }, { name: "B" }),
  ),
  "a UDP port alone": unit(ports({ name: "dns", port: 53, protocol: "UDP" })),
  "a health path on the second port": unit({
    ...ports({ name: "dns", port: 53, protocol: "UDP" }, http),
    access: { primaryPort: "http", healthPath: "/health?full=1", scheme: "https" },
  }),
  "nested mounts, a final slash, and a folder that starts like /dev": unit(mounts("/data/", "/data/a b", "/devel")),
  "a key with a final line end and any comment": unit(ssh({ authorizedKeys: [`${KEY} "a" {{ .Envs }} $(id)\n`] })),
  "a token of any text": unit(ssh({ token: 'a"\n{{ $(b)' })),
  "SSH switched off, with its port in use": unit({ ssh: {}, ...ports({ name: "own", port: 2222 }) }),
  "an expiry with an offset, on a leap day": unit({ expiresAt: "2032-02-29T18:00:00.5+02:00" }),
  "empty blocks, as Go clients send them": storage({ prepare: {}, accessor: {} }),
  "a copy": storage({ prepare: { fromStorageName: "other", args: [] }, accessMode: "ReadWriteMany" }),
  "every list full, within the rules' budget at run time": unit({
    template: {
      envs: many(512, (i) => ({ name: `${"V".repeat(240)}${i}`, value: "x" })),
      ports: many(64, (i) => ({ name: `port-${i}`, port: 1 + i })),
    },
    ...mounts(...many(16, (i) => `/${"p".repeat(1000)}${i}`)),
    ...ssh({ authorizedKeys: many(64, () => `ssh-rsa ${"A".repeat(4000)}`) }),
    tolerations: many(64, (i) => ({ key: longKey(i), value: "v" })),
    nodeSelector: Object.fromEntries(many(64, (i) => [longKey(i), "v"])),
  }),
};

export const REFUSED: Record<string, Refusal> = {
  ...REFUSED_WORKLOADS,
  "a name with a dot": [unit({}, "a.b"), "metadata.name", "at most 63 lower-case"],
  "a name of 64 characters": [storage({}, "a".repeat(64)), "metadata.name", "at most 63 lower-case"],
  "no spec name": [unit({ specName: undefined }), "spec.specName"],
  "an empty spec name": [pool({ specName: "" }), "spec.specName", "one line of text"],
  "a spec name with a line end": [unit({ specName: "a\n" }), "spec.specName", "one line of text"],
  "negative replicas": [pool({ replicas: -1 }), "spec.replicas"],
  "too many replicas": [pool({ replicas: 2001 }), "spec.replicas"],
  "half a GPU": [unit({ gpu: 0.5 }), "spec.gpu"],
  "GPUs as text": [unit({ gpu: "1" }), "spec.gpu"],
  "memory in GB": [pool({ memory: "16GB" }), "spec.memory", "such as 512Mi or 16Gi"],
  "memory with no suffix": [unit({ memory: 16 }), "spec.memory", "such as 512Mi or 16Gi"],
  "memory in thousandths of a byte": [unit({ memory: "512m" }), "spec.memory", "such as 512Mi or 16Gi"],
  "memory that is only a suffix": [unit({ memory: "Gi" }), "spec.memory", "such as 512Mi or 16Gi"],
  "a size beyond any disk": [storage({ size: "1e99" }), "spec.size", "from 1Mi to 1Ei"],
  "no size": [storage({ size: undefined }), "spec.size"],
  "negative cores": [unit({ cpu: -1 }), "spec.cpu", "a number of cores"],
  "cores as an unquoted fraction": [unit({ cpu: 0.5 }), "spec.cpu"],
  "an image with a space": [unit({ image: "python:3.12 " }), "spec.image", "no spaces"],
  "an image in upper case": [pool({ image: "Python" }), "spec.image", "lower-case name"],
  "a GPU resource with no domain": [pool({ gpuResource: "cpu" }), "spec.gpuResource", "nvidia.com/gpu"],
  "a GPU resource of Kubernetes' own": [
    unit({ gpuResource: "kubernetes.io/gpu" }),
    "spec.gpuResource",
    "keeps for itself",
  ],
  "a GPU type that is no label value": [pool({ gpuType: "A100 80GB" }), "spec.gpuType", "label value"],
  "an empty GPU type": [pool({ gpuType: "" }), "spec.gpuType"],
  "a bad node label name": [pool({ nodeSelector: { "a b": "c" } }), "spec.nodeSelector", "a label's name"],
  "a bad node label value": [unit({ nodeSelector: { a: "b/c" } }), "spec.nodeSelector", "label value"],
  "too many node labels": [
    unit({ nodeSelector: Object.fromEntries(many(65, (i) => [`k${i}`, ""])) }),
    "spec.nodeSelector",
  ],
  "a toleration of no key": [pool(tolerating({ value: "a" })), "spec.tolerations[0].operator", "must be Exists"],
  "a toleration with Exists and a value": [
    unit(tolerating({ key: "a", operator: "Exists", value: "b" })),
    "spec.tolerations[0].value",
    "use Equal",
  ],
  "a timed toleration of NoSchedule": [
    storage(tolerating({ key: "a", effect: "NoSchedule", tolerationSeconds: 5 })),
    "spec.tolerations[0].tolerationSeconds",
    "NoExecute",
  ],
  "a bad pull secret's name": [
    unit({ imagePullSecrets: [{ name: "My Secret" }] }),
    "spec.imagePullSecrets[0].name",
    "object's name",
  ],
  "one port for TCP and UDP": [
    unit(ports(http, { name: "quic", port: 8080, protocol: "UDP" })),
    "spec.template.ports",
    "even for both TCP and UDP",
  ],
  "a port's name twice": [pool(ports(http, { ...http, port: 81 })), "spec.template.ports[1]"],
  "a port's name of digits": [unit(ports({ name: "8080", port: 8080 })), "spec.template.ports[0].name", "one letter"],
  "a port's name with two hyphens": [
    unit(ports({ name: "a--b", port: 1 })),
    "spec.template.ports[0].name",
    "one letter",
  ],
  "a long port name": [unit(ports({ name: "a".repeat(16), port: 1 })), "spec.template.ports[0].name"],
  "port 0": [unit(ports({ name: "a", port: 0 })), "spec.template.ports[0].port"],
  "a protocol in lower case": [unit(ports({ ...http, protocol: "tcp" })), "spec.template.ports[0].protocol"],
  "a number among the arguments": [unit({ template: { args: [8080] } }), "spec.template.args[0]"],
  "a variable twice": [unit(envs({ name: "A" }, { name: "A" })), "spec.template.envs[1]"],
  "a variable's name with =": [unit(envs({ name: "A=1" })), "spec.template.envs[0].name", "start with a letter"],
  "a unit's NVIDIA_VISIBLE_DEVICES": [
    unit(envs({ name: "NVIDIA_VISIBLE_DEVICES" })),
    "spec.template.envs[0].name",
    "belong to others",
  ],
  "a pool's NVIDIA_VISIBLE_DEVICES": [
    pool(envs({ name: "NVIDIA_VISIBLE_DEVICES" })),
    "spec.template.envs[0].name",
    "belong to others",
  ],
  "a prepare's NVIDIA_VISIBLE_DEVICES": [
    storage({ prepare: { fromImage: "cuda", envs: [{ name: "NVIDIA_VISIBLE_DEVICES", value: "all" }] } }),
    "spec.prepare.envs[0].name",
    "belong to others",
  ],
  "a variable that we set": [unit(envs({ name: "GPU_COUNT" })), "spec.template.envs[0].name", "set for you"],
  "a value and a source": [
    unit(envs({ name: "A", value: "1", valueFrom: { secretKeyRef: secret } })),
    "spec.template.envs[0].valueFrom",
    "remove one",
  ],
  "an empty source": [unit(envs({ name: "A", valueFrom: {} })), "spec.template.envs[0].valueFrom", "exactly one"],
  "a pool's empty source": [pool(envs({ name: "A", valueFrom: {} })), "spec.template.envs[0].valueFrom", "exactly one"],
  "a primary port that is not listed": [
    unit({ ...ports(http), access: { primaryPort: "web" } }),
    "spec.access.primaryPort",
    "names no port",
  ],
  "a primary port with no ports": [
    unit({ access: { primaryPort: "http" } }),
    "spec.access.primaryPort",
    "names no port",
  ],
  "a health path with no ports": [unit({ access: { healthPath: "/" } }), "spec.access.healthPath", "that is TCP"],
  "a health path on UDP": [
    unit({ ...ports({ ...http, protocol: "UDP" }), access: { healthPath: "/" } }),
    "spec.access.healthPath",
    "that is TCP",
  ],
  "a health path with no slash": [
    unit({ ...ports(http), access: { healthPath: "up" } }),
    "spec.access.healthPath",
    "URL path",
  ],
  "a taint's key with a space": [pool(tolerating({ key: "a b" })), "spec.tolerations[0].key", "a taint's key"],
  "a Secret's key that climbs": [
    unit(ssh({ tokenSecretRef: { name: "s", key: ".." } })),
    "spec.ssh.tokenSecretRef.key",
    "a key of the Secret",
  ],
  "a scheme with ://": [unit({ access: { scheme: "http://" } }), "spec.access.scheme", "URL scheme"],
  "a mount at /": [unit(mounts("/")), "spec.storageMounts[0].mountPath", "cannot be /"],
  "a mount at /dev/shm": [unit(mounts("/dev/shm/")), "spec.storageMounts[0].mountPath", "shmSize"],
  "a mount over the sidecars' files": [
    unit(mounts("/.gpu-runtime/a")),
    "spec.storageMounts[0].mountPath",
    "/.gpu-runtime",
  ],
  "a mount that climbs": [unit(mounts("/a/../dev/shm")), "spec.storageMounts[0].mountPath", "as a step"],
  "a relative mount": [unit(mounts("data")), "spec.storageMounts[0].mountPath", "absolute path"],
  "a mount path twice": [unit(mounts("/a/", "/a")), "spec.storageMounts", "same mountPath"],
  "an expiry with no zone": [unit({ expiresAt: "2030-01-01T00:00:00" }), "spec.expiresAt", "with its zone"],
  "an expiry on a day that does not exist": [
    unit({ expiresAt: "2031-02-29T00:00:00Z" }),
    "spec.expiresAt",
    "with its zone",
  ],
  "SSH with no key": [unit({ ssh: { enabled: true } }), "spec.ssh.authorizedKeys", "at least one public key"],
  "two keys in one item": [unit(ssh({ authorizedKeys: [`${KEY}\n${KEY}`] })), "spec.ssh.authorizedKeys[0]", "one line"],
  "a key with options": [
    unit(ssh({ authorizedKeys: [`command="id" ${KEY}`] })),
    "spec.ssh.authorizedKeys[0]",
    "one public key",
  ],
  "a client name with a template": [unit(ssh({ clientName: "{{ .Envs }}" })), "spec.ssh.clientName", "lower-case"],
  "a host with a command": [unit(ssh({ connectHost: "a$(id)" })), "spec.ssh.connectHost", "host name"],
  "a user name with a quote": [unit(ssh({ username: "a'b" })), "spec.ssh.username", "lower-case"],
  "a wildcard host": [unit(ssh({ clientDomain: "*.example.com" })), "spec.ssh.clientDomain", "no wildcard"],
  "the SSH server's own account": [unit(ssh({ username: "sshd" })), "spec.ssh.username", "choose another"],
  "SSH on a port that needs root": [unit(ssh({ port: 22 })), "spec.ssh.port"],
  "SSH on the workload's port": [
    unit({ ...ssh({}), ...ports({ name: "own", port: 2222 }) }),
    "spec.ssh.port",
    "change one",
  ],
  "a token and its Secret": [unit(ssh({ token: "a", tokenSecretRef: { name: "s" } })), "spec.ssh.token", "remove one"],
  "an image and a copy": [
    storage({ prepare: { fromImage: "a", fromStorageName: "b" } }),
    "spec.prepare.fromStorageName",
    "remove one",
  ],
  "a command with no image": [storage({ prepare: { command: ["sh"] } }), "spec.prepare.fromImage", "name an image"],
  "a copy of itself": [storage({ prepare: { fromStorageName: "sample" } }), "spec.prepare.fromStorageName", "itself"],
  "an access mode that we lack": [storage({ accessMode: "ReadOnlyMany" }), "spec.accessMode"],
  "an empty class name": [storage({ storageClassName: "" }), "spec.storageClassName", "object's name"],
};
