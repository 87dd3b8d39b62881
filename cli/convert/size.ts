import { DEFAULT_GPU_RESOURCE } from "../../hooks/api/placement.ts";
import { compareQuantities, QUANTITY } from "../../hooks/kube/quantity.ts";
import { insteadOf, type Sketch } from "./draft.ts";
import type { Field } from "./field.ts";
import { isGpuResource } from "./workload.ts";

export const FROM_POOL = "a unit from stock is placed as its pool says; set this on the GPUStockPool";

/** A pod takes `cpu: 0.5`, but a custom resource takes a fraction only as text. */
export const quantity = (field: Field): Sketch =>
  typeof field.value === "number" && !Number.isInteger(field.value) ? insteadOf(field, String(field.value)) : field;

const isQuantity = ({ value }: Field): boolean => QUANTITY.test(String(value));

const areEqual = (a: Field, b: Field): boolean =>
  isQuantity(a) && isQuantity(b) && compareQuantities(String(a.value), String(b.value)) === 0;

const isZero = (field: Field): boolean => isQuantity(field) && compareQuantities(String(field.value), 0) === 0;

const SIZES = ["cpu", "memory", "ephemeral-storage"];

const amountsOf = (container: Field): Field[] =>
  ["limits", "requests"].flatMap((side) => container.get("resources", side).fields());

function dropOtherResources(amounts: Field[], gpuAdvice: string): void {
  for (const amount of amounts.filter(({ key, isUsed }) => !isUsed && !SIZES.includes(key))) {
    if (isZero(amount)) amount.use();
    else if (isGpuResource(amount.key)) amount.drop(gpuAdvice);
    else amount.drop("a unit asks only for GPUs, CPU, memory and scratch disk; keep the original if it needs this");
  }
}

function gpusOf(container: Field, fromStock: boolean): Record<string, Sketch> {
  const amounts = amountsOf(container);
  const gpu = amounts.find((amount) => isGpuResource(amount.key) && !isZero(amount));
  for (const same of amounts) if (gpu && same.key === gpu.key && areEqual(same, gpu)) same.use();
  gpu?.use();
  dropOtherResources(amounts, `a unit has one kind and number of GPUs, here ${gpu?.value} of ${gpu?.key}`);
  if (!gpu) return {};

  const isUsual = gpu.key === DEFAULT_GPU_RESOURCE;
  if (fromStock && !isUsual)
    gpu.warn(`changed: the pool decides the kind of GPU; check that its gpuResource is ${gpu.key}`);
  return {
    gpu: /^\d+$/.test(gpu.text ?? "") ? insteadOf(gpu, Number(gpu.text)) : gpu,
    gpuResource: fromStock || isUsual ? undefined : insteadOf(gpu, gpu.key),
  };
}

/** A unit's size is its limit, and its request unless `requests` is lower. */
function boundsOf(
  container: Field,
  name: string,
  ours: string,
  mayDiffer: boolean,
): { size?: Sketch; request?: Sketch } {
  const limit = container.get("resources", "limits", name);
  const request = container.get("resources", "requests", name);
  if (!limit.isSet && isZero(request)) request.use();
  if (!request.isSet || request.isUsed || areEqual(request, limit)) {
    request.use();
    return { size: quantity(limit) };
  }
  if (!limit.isSet) {
    request.warn(
      `changed: with no limit beside it, it becomes the limit too; raise spec.${ours} if the workload needs more`,
    );
    return { size: quantity(request) };
  }
  if (mayDiffer) return { size: quantity(limit), request: quantity(request) };
  request.drop(`the unit reserves all of its limit; lower spec.${ours} if that is too much`);
  return { size: quantity(limit) };
}

/** The fields of a unit's spec that come from its workload's resources. */
export function sizeOf(container: Field, fromStock: boolean): Record<string, Sketch> {
  const cpu = boundsOf(container, "cpu", "cpu", !fromStock);
  const memory = boundsOf(container, "memory", "memory", !fromStock);
  const disk = boundsOf(container, "ephemeral-storage", "ephemeralStorage", false);
  return {
    // A unit runs on demand only if it states a size.
    gpu: fromStock ? undefined : 0,
    ...gpusOf(container, fromStock),
    cpu: cpu.size,
    memory: memory.size,
    ephemeralStorage: disk.size,
    requests: { cpu: cpu.request, memory: memory.request },
  };
}

export function initResourcesOf(container: Field): Sketch {
  dropOtherResources(
    amountsOf(container),
    "only the workload sees GPUs; move this step into its command, or into a unit of its own",
  );
  const side = (name: string): Sketch =>
    Object.fromEntries(SIZES.map((size) => [size, quantity(container.get("resources", name, size))]));
  return { requests: side("requests"), limits: side("limits") };
}
