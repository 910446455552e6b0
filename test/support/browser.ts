/** Chromium, with no network. */
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { scratch } from "./tools.js";

/** Opens a figure's saved page, or an address on this machine. Any error in the page, or request elsewhere, fails. */
export async function inBrowser(what, use) {
  const address = typeof what === "string" ? what : pathToFileURL(what.save(scratch("page.html"))).href;
  const browser = await chromium.launch({
    executablePath: execSync("command -v chromium", { encoding: "utf8" }).trim(),
  });
  try {
    const page = await browser.newPage({
      offline: address.startsWith("file:"),
      viewport: { width: 1250, height: 1000 },
    });
    const troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    await page.route(
      /^https?:\/\/(?!127\.0\.0\.1:)/,
      (route) => (troubles.push(route.request().url()), route.abort()),
    );
    await page.goto(address);
    const result = await use(page);
    assert.deepEqual(troubles, []);
    return result;
  } finally {
    await browser.close();
  }
}
