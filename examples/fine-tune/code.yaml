apiVersion: v1
kind: ConfigMap
metadata:
  name: fine-tune
  namespace: runtime-instance
data:
  train.py: |
    import os, signal, sys, threading
    from pathlib import Path

    import torch
    from transformers import AutoModelForCausalLM, AutoTokenizer

    inputs, out = map(Path, sys.argv[1:])
    checkpoint = out / "checkpoint.pt"
    steps = int(os.environ["STEPS"])
    device = "cuda" if torch.cuda.is_available() else "cpu"

    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())

    tokenizer = AutoTokenizer.from_pretrained(inputs / "model")
    model = AutoModelForCausalLM.from_pretrained(inputs / "model").to(device).train()
    optimizer = torch.optim.AdamW(model.parameters(), lr=2e-5)
    tokens = tokenizer((inputs / "train.txt").read_text(), return_tensors="pt").input_ids[0]
    windows = tokens.unfold(0, 64, 32)

    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, map_location=device)
        model.load_state_dict(saved["model"])
        optimizer.load_state_dict(saved["optimizer"])
        done = saved["step"]
        print(f"resuming after step {done}")

    def save(step):
        # The rename leaves a whole checkpoint, even if the node dies during the write.
        partial = out / "checkpoint.tmp"
        with partial.open("wb") as file:
            torch.save({"model": model.state_dict(), "optimizer": optimizer.state_dict(), "step": step}, file)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(checkpoint)
        print(f"saved step {step}")

    for step in range(done + 1, steps + 1):
        batch = windows[step % len(windows)].unsqueeze(0).to(device)
        loss = model(batch, labels=batch).loss
        loss.backward()
        optimizer.step()
        optimizer.zero_grad()
        print(f"step {step}: loss {loss.item():.3f}")
        if stopping.is_set():
            save(step)
            # Exit code 0 would say that the training is complete.
            sys.exit(128 + signal.SIGTERM)
        if step % 100 == 0:
            save(step)

    model.save_pretrained(out / "model")
    tokenizer.save_pretrained(out / "model")
