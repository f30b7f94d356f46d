// Drives reports in headless Chromium. CHROMIUM names the browser if it is not on PATH.

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { lisa } from "./lisa.mjs";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "lisa-page-"));
const SHOP = ["check", "examples/shop", "--jdk", "none", "--method", "shop.Cart.total"];
let browser;

function stored(name, text) {
  fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  fs.writeFileSync(path.join(folder, name), text);
  return path.join(folder, name);
}

/** Gives the page to `use`, and fails on an error of its script or on any request but its own. */
async function withPage(html, use) {
  const [page, faults] = [await browser.newPage(), []];
  const url = pathToFileURL(stored("report.html", html)).href;
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on("request", (request) => request.url() === url || faults.push(request.url()));
  await page.goto(url);
  await use(page, (name) => page.getByRole("button", { name, exact: true }).click());
  await page.close();
  assert.deepEqual(faults, []);
}

before(async () => {
  const onPath = process.env.PATH.split(path.delimiter).map((own) => path.join(own, "chromium")).find(fs.existsSync);
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath });
});

after(async () => {
  await browser?.close();
  fs.rmSync(folder, { recursive: true });
});

test("a reader filters, opens a warning, steps its trace and opens its graph", async () => {
  await withPage(lisa(...SHOP, "--format", "html"), async (page, click) => {
    const here = () => page.locator(".here").innerText();
    assert.match(await page.locator(".tiles").innerText(), /^3\s+warnings/);
    await click("division-by-zero");
    assert.equal(await page.getByRole("status").innerText(), "1 of 3");
    await page.getByLabel("Rule", { exact: true }).selectOption("");
    await page.getByLabel("Search").fill("PRICES cart.java");
    await page.locator(".list button:visible").click();
    assert.match(await here(), /^18\s*sum \+= prices\[i\];/);
    await click("Previous step");
    assert.match(await here(), /^17\s*for \(int i = 0; i <= prices.length/);

    await click("Open its graph");
    const states = (await page.locator(".state").allInnerTexts()).join(" ");
    assert.ok(states.includes("i: [0, 16]") && states.includes("i: [0, 15]"), states);
    const [graph] = JSON.parse(lisa(...SHOP, "--format", "json")).graphs;
    assert.deepEqual([await page.locator(".graph .block").count(), await page.locator(".edge").count()], [graph.blocks.length, graph.edges.length]);
  });
});

test("the keyboard is enough, and the theme can be switched", async () => {
  await withPage(lisa(...SHOP, "--format", "html"), async (page, click) => {
    for (const key of ["Tab", "Tab", "Enter", "j", "j", "k", "p"]) await page.keyboard.press(key);
    assert.match(await page.locator(".here").innerText(), /^24/);
    await page.keyboard.press("/");
    await page.keyboard.type("wrapping");
    assert.equal(await page.getByRole("status").innerText(), "1 of 3");

    const brightness = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
    await page.emulateMedia({ colorScheme: "dark" });
    assert.ok((await brightness()) < 50);
    await click("Light or dark");
    assert.ok((await brightness()) > 200);
  });
});

test("the call graph leads from a method to its callers and callees", async () => {
  const flags = ["--jdk", "none", "--method", "office.store.Orders.add", "--level", "possible", "--format", "html"];
  await withPage(lisa("check", "examples/office", ...flags), async (page, click) => {
    await click("Calls");
    await click("office.web.Main.main(String[])");
    assert.match(await page.getByRole("group", { name: "Callees" }).innerText(), /office\.store\.Orders\.await\(long\)/);
  });
});

test("hostile names, messages, states and source stay text", async () => {
  const hostile = "</script><!--<img src=x onerror=alert(1)>\"'\u202e\u001b";
  const report = JSON.parse(lisa(...SHOP, "--format", "json").replaceAll("prices", JSON.stringify(hostile).slice(1, -1)));
  Object.assign(report.warnings[0], { rule: "constructor", class: `${hostile}.A` });
  Object.assign(report.warnings[1], { file: "../secret.txt", line: 1 });
  report.notices.push({ kind: "other", message: hostile });
  stored("secret.txt", "a secret");
  stored("src/shop/Cart.java", `${hostile}\n`.repeat(40));
  const html = lisa("report", stored("hostile.json", JSON.stringify(report)), "--sources", path.join(folder, "src"), "--format", "html");
  assert.ok(!html.includes("a secret"));
  await withPage(html, async (page, click) => {
    const shown = "</script><!--<img src=x onerror=alert(1)>\"'\\u{202e}\\u{1b}";
    await click("Warnings");
    await page.getByLabel("Rule", { exact: true }).selectOption("constructor");
    assert.ok((await page.locator(".here").innerText()).endsWith(shown));
    assert.ok((await page.locator("article h2").innerText()).includes(shown));
    await click("Graphs");
    assert.ok((await page.locator(".graph").innerText()).includes(shown));
    assert.equal(await page.locator("img").count(), 0);
  });
});

test("of 50,000 warnings only a page is in the document", async () => {
  const report = JSON.parse(lisa(...SHOP, "--format", "json"));
  report.warnings = Array.from({ length: 50_000 }, (_, n) => ({ ...report.warnings[n % 3], method: `m${n}()` }));
  await withPage(lisa("report", stored("many.json", JSON.stringify(report)), "--format", "html"), async (page, click) => {
    await click("Warnings");
    await click("Show more");
    assert.equal(await page.locator(".scroll li").count(), 400);
    await page.getByLabel("Search").fill("m49999(");
    assert.equal(await page.getByRole("status").innerText(), "1 of 50,000");
  });
});
