import type { HooksByKind } from "../../hooks/index.ts";
import { ACTIONS, aimed, pinImages, stopFaults } from "./events.ts";
import type { Event, History } from "./history.ts";
import { watchLimits } from "./limits.ts";
import { unfinishedBusiness } from "./liveness.ts";
import { watchRuns } from "./runs.ts";
import { Violation, watchExclusion, watchRestarts } from "./safety.ts";
import { watchVolumes } from "./volumes.ts";
import { World } from "./world.ts";

export interface PlayOptions {
  hooks?: Partial<HooksByKind>;
  /** Sees the world before anything happens in it, and each event as it comes. */
  observe?: (world: World) => ((event: Event | { type: string }) => void) | undefined;
}

/** Longer than the longest back-off, of Metacontroller or of a unit, twice over. */
const RECOVERY_SECONDS = 3000;
const PROMPT_SECONDS = 10;
const LOOK_EVERY_SECONDS = 20;

/** Plays a history, and throws the first Violation. */
export function play(history: History, { hooks, observe }: PlayOptions = {}): void {
  const world = new World(history.gpusPerNode, hooks);
  const announce = observe?.(world);
  for (const watcher of [watchExclusion, watchRestarts, watchVolumes, watchRuns, watchLimits])
    world.api.watch(watcher(world));

  if (history.pinsImages) world.api.mutations.add(pinImages);

  function happen(drawn: Event): void {
    const event = aimed(world, history.storages.length === 0 && "mounts" in drawn ? { ...drawn, mounts: [] } : drawn);
    announce?.(event);
    world.byHand = true;
    ACTIONS[event.type](world, event as never);
    world.byHand = false;
  }

  happen({ type: "lingerPods", seconds: history.lingerSeconds });
  happen({ type: "setPrepares", outcome: history.prepares });
  happen({ type: "applyPool", ...history.pool });
  for (const storage of history.storages) happen({ type: "applyStorage", ...storage });
  for (const unit of history.units) happen({ type: "applyUnit", ...unit });
  if (history.settled) world.advance(5);
  if (!history.prompt) happen({ type: "weather", ...history.weather });
  for (const { event, turns, seed } of history.steps) {
    world.seed = seed;
    happen(event);
    world.takeTurns(turns);
    // An old pod may have to stop first, and then an accessor.
    const late = history.prompt && unfinishedBusiness(world.advance(2 * history.lingerSeconds + PROMPT_SECONDS));
    if (late) throw new Violation(`${late.rule}, after seconds`, late.message);
  }

  announce?.({ type: "faults stop" });
  stopFaults(world);
  recover(world);
}

function recover(world: World): void {
  let fault = unfinishedBusiness(world.settle());
  // A write that was lost comes again after Metacontroller's back-off, which is no write at rest.
  for (
    let waited = 0;
    (fault || world.metacontroller.isRetrying) && waited < RECOVERY_SECONDS;
    waited += LOOK_EVERY_SECONDS
  ) {
    fault = unfinishedBusiness(world.advance(LOOK_EVERY_SECONDS));
  }
  if (fault) throw fault;

  world.advance(LOOK_EVERY_SECONDS);
  const { writes } = world.metacontroller;
  const before = writes.length;
  world.metacontroller.resync();
  const write = world.settle() && writes[before];
  if (write && !unfinishedBusiness(world))
    throw new Violation(
      "something is written at rest",
      `${write.verb} ${write.object.kind} ${write.object.metadata.name}`,
    );
}

export function ruleBrokenBy(history: History, options?: PlayOptions): string | undefined {
  try {
    play(history, options);
    return undefined;
  } catch (error) {
    return error instanceof Violation ? error.rule : String(error);
  }
}
