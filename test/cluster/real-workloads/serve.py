"""Answers a POST of a JSON list of sentences with their embeddings. POST /hang makes it stop answering."""
import json
import os
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy
import onnxruntime
from tokenizers import Tokenizer

with open("/etc/server/config.json") as file:
    config = json.load(file)

# A large model would take this long by itself.
time.sleep(config["loadSeconds"])
tokenizer = Tokenizer.from_file(config["tokenizer"]).compile()
model = onnxruntime.InferenceSession(config["model"])


def embed(sentence):
    encoded = tokenizer.encode(sentence)
    inputs = {"input_ids": encoded.ids, "attention_mask": encoded.attention_mask, "token_type_ids": encoded.type_ids}
    states = model.run(None, {name: numpy.array([row], numpy.int64) for name, row in inputs.items()})[0][0]
    total = states[numpy.array(encoded.attention_mask) == 1].sum(axis=0)
    return (total / numpy.linalg.norm(total)).tolist()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200, "ok")

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.headers["Authorization"] != f"Bearer {os.environ['API_TOKEN']}":
            self.answer(401, "wrong token")
        elif self.path == "/hang":
            self.answer(200, "hanging")
            time.sleep(86400)
        else:
            self.answer(200, [embed(sentence) for sentence in json.loads(body)])

    def answer(self, status, value):
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)


HTTPServer(("", 8000), Handler).serve_forever()
