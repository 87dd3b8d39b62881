import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Hono } from "hono";

const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8">
  <title>GPU Runtime API</title>
  <link rel="icon" href="favicon-32x32.png">
  <link rel="stylesheet" href="swagger-ui.css">
  <div id="swagger-ui"></div>
  <script src="swagger-ui-bundle.js"></script>
  <script src="start.js"></script>
</html>`;

const START = `SwaggerUIBundle({ url: "doc.json", dom_id: "#swagger-ui", deepLinking: true, validatorUrl: null });`;

// The page loads nothing from elsewhere, so it works offline, and a token that is typed into it stays here.
const POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

const JAVASCRIPT = "text/javascript; charset=utf-8";

const ASSETS = {
  "swagger-ui-bundle.js": JAVASCRIPT,
  "swagger-ui.css": "text/css; charset=utf-8",
  "favicon-32x32.png": "image/png",
};

export function addSwagger(app: Hono, document: () => object): void {
  app.on("GET", ["/", "/swagger", "/swagger/"], (c) => c.redirect("/swagger/index.html"));
  app.get("/swagger/index.html", (c) => c.html(PAGE, 200, { "Content-Security-Policy": POLICY }));
  app.get("/swagger/start.js", (c) => c.body(START, 200, { "Content-Type": JAVASCRIPT }));

  // Anyone may ask for these, so each is made once.
  let documentText: string | undefined;
  app.get("/swagger/doc.json", (c) => {
    documentText ??= JSON.stringify(document());
    return c.body(documentText, 200, { "Content-Type": "application/json" });
  });
  for (const [name, type] of Object.entries(ASSETS)) {
    let content: Buffer<ArrayBuffer> | undefined;
    app.get(`/swagger/${name}`, async (c) => {
      content ??= await readFile(createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`));
      return c.body(content, 200, { "Content-Type": type, "Cache-Control": "max-age=3600" });
    });
  }
}
