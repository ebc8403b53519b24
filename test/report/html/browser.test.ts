import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { launchChromium } from "../../../scripts/chromium.js";
import { findProgram } from "../../../scripts/find-program.js";
import { renderHtml } from "../../../src/report/html/index.js";
import { needs } from "../../support/needs.js";
import { FAILING, report, reportFullOf } from "../tui/fixture.js";

const FAILURE = "12.27/16/sdp.origin.version";

needs("chromium")("the HTML report in a browser", () => {
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let folder: string;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "imscheck-html-"));
    browser = await launchChromium(findProgram("chromium"));
  });
  afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });

  async function open(shown = report(), { hash = "", ...options } = {}) {
    const path = join(folder, "report.html");
    writeFileSync(path, [...renderHtml(shown)].join(""));
    const page = await browser.newPage(options);
    const requests = [];
    const errors = [];
    page.on("request", (request) => requests.push(request.url()));
    page.on("console", (entry) => errors.push(entry.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    await page.goto(pathToFileURL(path).href + hash);
    return { page, requests, errors };
  }

  const visible = (page, selector) => page.locator(`${selector}:visible`).allTextContents();
  const isInSight = (element) => {
    const { left, top, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + 5, top + height / 2));
  };

  it("shows the summary, the flow table and a ladder for each flow, and loads nothing", async () => {
    const { page, requests, errors } = await open();
    expect(await visible(page, ".stamp")).toEqual(["✗ FAIL"]);
    expect(await visible(page, ".tiles > div")).toContain("Set-up success66.7%");
    expect(await visible(page, ".callout")).toContain("25 ESP packets are encrypted");
    expect(await visible(page, "#flows tbody tr")).toHaveLength(3);
    expect(await visible(page, "svg")).toHaveLength(3);
    expect(await visible(page, "#f2 .rung.missing")).toEqual(["? inconclusive C.21/13missing: ACK"]);
    expect(requests).toHaveLength(1);
    expect(errors).toEqual([]);
  });

  it("has a policy that would refuse to load anything", async () => {
    const { page } = await open();
    const refused = await page.evaluate(() => {
      const violation = new Promise((resolve) => addEventListener("securitypolicyviolation", resolve));
      document.body.append(Object.assign(new Image(), { src: "beside-the-report.png" }));
      return violation.then((event) => event.effectiveDirective);
    });
    expect(refused).toBe("img-src");
  });

  it("filters the table and the flows below it", async () => {
    const { page } = await open();
    await page.check("#problems");
    expect(await visible(page, "#flows td:first-child")).toEqual(["2", "3"]);
    await page.fill("#filter", "MT bearer");
    expect(await visible(page, "#flows td:first-child")).toEqual(["3"]);
    expect(await visible(page, ".flow h3")).toEqual(["3 MT call +15550100004 → +15550100001 failed"]);
  });

  it.each([true, false])("links a failure to its marked line (JavaScript: %s)", async (javaScriptEnabled) => {
    const { page } = await open(report(), { javaScriptEnabled });
    await page.locator("#f2 .rung").first().click();
    expect(await visible(page, "#f2 .message h4")).toEqual(["INVITE [offer] ✓ pass"]);
    await page.locator("tr", { hasText: FAILURE }).getByRole("link").click();
    await page.locator("mark").waitFor();
    expect(await visible(page, "mark")).toEqual(["o=- 1 3 IN IP4 192.0.2.10"]);
    expect(await visible(page, "#f2 .message dd")).toEqual(["sess-version 2", "sess-version 3", "TS 34.229-1"]);
    expect(await page.locator("mark").evaluate(isInSight)).toBe(true);
  });

  it("walks the ladder with the arrow keys", async () => {
    const { page } = await open();
    await page.locator("#f2 .rung").first().click();
    await page.keyboard.press("ArrowDown");
    expect(await visible(page, "#f2 .message pre")).toEqual([expect.stringMatching(/^SIP\/2.0 200 OK\nCSeq: 1/)]);
  });

  it("keeps markup and control bytes from the capture as text", async () => {
    const markup = `"'></title></pre></text></svg></script><img src=x><b id=injected>&amp;<!--`;
    const { page, requests, errors } = await open(reportFullOf(`${markup}\x00\x1b\u202e`));
    const spelt = String.raw`${markup}\x00\x1b\u202e`;
    expect(await page.locator("img, b").count()).toBe(0);
    expect(await page.locator("script").count()).toBe(1);
    expect(await visible(page, "mark")).toEqual([`Subject: ${spelt}`]);
    expect(await visible(page, ".filter code")).toEqual([spelt]);
    expect(await page.locator("#row-1").getAttribute("data-search")).toContain(spelt);
    expect(requests).toHaveLength(1);
    expect(errors).toEqual([]);
  });

  it("tells the failures of flows without messages in full", async () => {
    const { page } = await open(report([{ ...FAILING, messages: undefined }]));
    expect(await visible(page, "svg")).toEqual([]);
    await page.locator("tr", { hasText: FAILURE }).getByRole("link").click();
    expect(await page.locator(":target").innerText()).toMatch(/frame 21\s+Expected\s+sess-version 2/);
  });

  it("packs most of a large run, and opens a packed flow from a link or the table", async () => {
    const flows = Array.from({ length: 1000 }, (_, index) => ({ ...FAILING, callId: `call-${index + 1}@ue` }));
    const { page, errors } = await open(report(flows), { hash: `#f1000-${FAILURE}-21` });
    await page.locator("#f1000 mark").waitFor();
    expect(await page.locator("#f1000 mark").evaluate(isInSight)).toBe(true);
    expect(await page.locator("svg").count()).toBeLessThan(500);
    await page.fill("#filter", "call-900@");
    await page.locator("#row-900 td").nth(2).click();
    expect(await page.locator("#f900 .facts").innerText()).toContain("call-900@ue");
    expect(errors).toEqual([]);
  });

  it("is dark on a dark screen, and prints dark on white with every marked message", async () => {
    const { page } = await open(report(), { colorScheme: "dark" });
    const brightness = (property) =>
      page.evaluate((name) => Number(getComputedStyle(document.body)[name].match(/\d+/g)[1]), property);
    expect(await brightness("backgroundColor")).toBeLessThan(50);
    expect(await brightness("color")).toBeGreaterThan(200);
    await page.locator("#f2 .rung").first().click();
    await page.emulateMedia({ media: "print" });
    expect(await brightness("backgroundColor")).toBe(255);
    expect(await brightness("color")).toBeLessThan(50);
    expect(await visible(page, "mark")).toHaveLength(1);
    expect(await visible(page, "#filter")).toEqual([]);
  });
});
