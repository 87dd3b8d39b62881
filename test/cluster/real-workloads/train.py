"""Fits y = 3x + 1 for STEPS more steps, from its checkpoint if there is one. SIGTERM makes it save and exit."""
import json
import os
import signal
import sys
import time
from pathlib import Path

CHECKPOINT = Path("/mnt/checkpoints/state.json")
# Longer than Kubernetes' default grace period.
SLOW_SAVE_SECONDS = 35
SAMPLES = [(x / 10, 3 * x / 10 + 1) for x in range(-10, 11)]

stopping = []
signal.signal(signal.SIGTERM, lambda *_: stopping.append(True))

state = json.loads(CHECKPOINT.read_text()) if CHECKPOINT.exists() else {"slope": 0, "offset": 0, "step": 0, "starts": []}
state["starts"].append(state["step"])
for count in range(int(os.environ["STEPS"])):
    errors = [(x, state["slope"] * x + state["offset"] - y) for x, y in SAMPLES]
    state["slope"] -= 0.2 * sum(x * error for x, error in errors) / len(errors)
    state["offset"] -= 0.2 * sum(error for _, error in errors) / len(errors)
    state["step"] += 1
    if count == 0:
        print(f"training from step {state['starts'][-1]}", flush=True)
    if stopping:
        break
    time.sleep(0.02)

# Written in place and in two parts, so that a process that is killed too early leaves no valid JSON.
text = json.dumps(state)
with CHECKPOINT.open("w") as file:
    print(text[:-1], end="", file=file, flush=True)
    time.sleep(SLOW_SAVE_SECONDS if stopping else 0)
    print(text[-1], file=file)
print(f"saved step {state['step']}")

# Trainers differ in how they report a stop. This one does both: 0 the first time, and 143 after that.
sys.exit(143 if stopping and len(state["starts"]) > 1 else 0)
