// Tries the map page in headless Chromium, on the generated sample. WAYFOLD is the command, and
// screenshots are left in SCREENSHOTS.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const { WAYFOLD, SCREENSHOTS, CHROMIUM = "chromium" } = process.env;
const TRIP = "from=Old+Market&to=Airport&at=2027-03-02T08:00";
const MARKUP = '<script>alert(1)</script><img src=x onerror="alert(2)">';
const folder = mkdtempSync(join(tmpdir(), "wayfold-"));
const servers = [];
let browser, sample, hostile;

const wayfold = (...words) => execFileSync(WAYFOLD, words, { cwd: folder, stdio: "pipe" });

async function serve(...words) {
  const server = spawn(WAYFOLD, ["serve", "--listen", "0", "--quiet", ...words], { cwd: folder });
  servers.push(server);
  for await (const line of createInterface(server.stderr)) {
    if (line.includes(" at http://")) return line.split(" at ")[1];
  }
  throw new Error("the server has not started");
}

/** A GTFS Realtime message in which a trip's runs from 08:00 to 08:59 are three minutes late. */
function late(trip) {
  const field = (tag, ...bytes) => [(tag << 3) | 2, bytes.length, ...bytes];
  const text = (tag, words) => field(tag, ...Buffer.from(words));
  const delay = [5 << 3, 180, 1];
  const entities = Array.from({ length: 60 }, (_, minute) => {
    const start = `08:${`${minute}`.padStart(2, "0")}:00`;
    const run = field(1, ...text(1, trip), ...text(2, start), ...text(3, "20270302"));
    return field(2, ...text(1, start), ...field(3, ...run, ...delay));
  });
  return Buffer.from([...field(1, ...text(1, "2.0")), ...entities.flat()]);
}

/** A feed in which every name is markup. */
function writeHostileFeed() {
  const name = `"${MARKUP.replaceAll('"', '""')}"`;
  const tables = {
    agency: `agency_name,agency_url,agency_timezone\n${name},https://example.org,Europe/Berlin`,
    stops: `stop_id,stop_name,stop_lat,stop_lon\nA,${name},50,8\nB,End,50.02,8`,
    routes: `route_id,route_short_name,route_type\nr,${name},3`,
    trips: `route_id,service_id,trip_id,trip_headsign\nr,s,t,${name}`,
    stop_times:
      "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nt,8:10:00,8:10:00,A,1\nt,8:20:00,8:20:00,B,2",
    calendar_dates: "service_id,date,exception_type\ns,20270302,1",
  };
  mkdirSync(join(folder, "feed"));
  for (const [table, rows] of Object.entries(tables))
    writeFileSync(join(folder, "feed", `${table}.txt`), rows);
}

before(async () => {
  const dates = ["--from", "2027-03-02", "--days", "1"];
  wayfold("sample", "in", "--history", "10");
  wayfold("build", "--config", "in/wayfold.toml", "--out", "sample", ...dates);
  const trip = ["--from", "Old Market", "--to", "Airport", "--at", "2027-03-02T08:00"];
  const { journeys } = JSON.parse(wayfold("plan", "sample", ...trip, "--format", "json"));
  writeFileSync(
    join(folder, "live.pb"),
    late(journeys[0].legs.findLast((leg) => leg.trip_id).trip_id),
  );
  writeHostileFeed();
  wayfold("build", "--gtfs", "feed", "--out", "hostile", ...dates);
  sample = await serve("sample", "--realtime", "live.pb");
  hostile = await serve("hostile", "--set", `serve.tile_attribution=${MARKUP}`);
  const executablePath = execFileSync("sh", ["-c", 'command -v "$0"', CHROMIUM]).toString().trim();
  browser = await chromium.launch({ executablePath });
  mkdirSync(SCREENSHOTS, { recursive: true });
});

after(async () => {
  await browser?.close();
  for (const server of servers) server.kill();
  rmSync(folder, { recursive: true });
});

/** A test fails on any script error, any dialog, and any request that leaves the server. */
function inPage(name, address, check, viewport = { width: 1200, height: 720 }) {
  test(name, async () => {
    const page = await browser.newPage({
      viewport,
      timezoneId: "Pacific/Auckland",
      locale: "en-GB",
    });
    const [url, faults] = [address(), []];
    page.setDefaultTimeout(20_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()));
    const isForeign = (asked) => asked.origin !== new URL(url).origin;
    await page.route(isForeign, (route) => faults.push(route.request().url()) && route.abort());
    await page.goto(url);
    await page.locator("#modes input").first().waitFor();
    await check(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

const cards = (page) => page.locator("#results details");
const address = (page) => Object.fromEntries(new URL(page.url()).searchParams);
const found = (page) => page.locator("#message", { hasText: /results? in/ }).waitFor();

async function shoot(page, name) {
  await page.waitForFunction(
    () => !document.querySelector(".leaflet-tile:not(.leaflet-tile-loaded)"),
  );
  // Tiles fade in.
  await page.waitForTimeout(400);
  await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
}

inPage(
  "two clicks give routes on streets that the set draws",
  () => `${sample}?mode=route-car`,
  async (page) => {
    await page.mouse.click(680, 420);
    await page.mouse.click(900, 260);
    await found(page);
    assert.match(address(page).to, /^-?[\d.]+,-?[\d.]+$/);
    assert.ok((await cards(page).count()) > 1);
    const line = () => page.locator("path.chosen").getAttribute("d");
    const fastest = await line();
    await shoot(page, "routes");
    await cards(page).nth(1).locator("summary").click();
    await page.locator("#results li:first-child details:not([open])").waitFor();
    assert.notEqual(await line(), fastest);
    const inked = await page.$$eval("canvas.leaflet-tile", (tiles) =>
      tiles.some((tile) => tile.getContext("2d").getImageData(0, 0, 1024, 1024).data.some(Boolean)),
    );
    assert.ok(inked);
    assert.match(await page.locator("footer").innerText(), /Generated/);
  },
);

inPage(
  "the address holds the question, and a journey its delay",
  () => `${sample}?${TRIP}&mode=plan`,
  async (page) => {
    await found(page);
    assert.match(await cards(page).first().innerText(), /^08:\d\d to .* 3 min late/);
    assert.match(await page.locator("#live").innerText(), /Live times for gtfs: \d+ s old/);
    await shoot(page, "journey");
    await page.getByRole("button", { name: "Swap" }).click();
    await page.getByLabel("Leave or arrive").selectOption("arrival");
    assert.deepEqual(address(page), {
      from: "Airport",
      to: "Old Market",
      mode: "plan",
      at: "2027-03-02T08:00",
      arrive_by: "true",
    });
    await found(page);
    assert.match(await cards(page).first().innerText(), /^07:\d\d to /);
    await page.evaluate(() => history.go(-2));
    await page.locator("#results summary", { hasText: "3 min late" }).first().waitFor();
    assert.equal(await page.getByLabel("From").inputValue(), "Old Market");
  },
);

inPage(
  "every mode answers",
  () => `${sample}?${TRIP}`,
  async (page) => {
    const expected = {
      Options: /towards/,
      Mixed: /Car/,
      Robust: /at worst/,
      Walk: / km/,
      Bicycle: / km/,
      Policy: /on average.*Step 1/s,
    };
    for (const [mode, words] of Object.entries(expected)) {
      await page.getByRole("radio", { name: mode }).check();
      await found(page);
      assert.match(await page.locator("#results").innerText(), words);
      await shoot(page, mode.toLowerCase());
    }
    await page.getByLabel("Leave or arrive").selectOption("arrival");
    await found(page);
    assert.match(await cards(page).innerText(), /there by 08:00 with a chance of \d+%/);
    await shoot(page, "deadline");
    await page.getByLabel("To", { exact: true }).fill("Nowhere");
    await page.keyboard.press("Enter");
    await page.locator("#message.problem", { hasText: 'no stop is named "Nowhere"' }).waitFor();
  },
);

inPage(
  "the keyboard alone asks and chooses",
  () => sample,
  async (page) => {
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const tabTo = async (selector) => {
      for (let tabs = 0; tabs < 40 && !(await page.locator(`${selector}:focus`).count()); tabs++)
        await press("Tab");
    };
    await press("Tab");
    await page.keyboard.type("old mar");
    await page.getByRole("option", { name: "Old Market" }).waitFor();
    await press("ArrowDown", "Enter");
    assert.equal(address(page).from, "Old Market");
    await tabTo("#map");
    await press("Shift+ArrowUp");
    await page.waitForTimeout(600);
    await press("Enter");
    assert.match(address(page).to, /^-?[\d.]+,/);
    await tabTo("#modes input");
    await press("ArrowRight");
    await found(page);
    assert.equal(address(page).mode, "options");
    await tabTo("#results li:nth-child(2) summary");
    await press("Enter");
    await page.locator("#results li:first-child details:not([open])").waitFor();
  },
);

inPage(
  "it fits a phone",
  () => `${sample}?${TRIP}`,
  async (page) => {
    await found(page);
    const spill = (element) => element.scrollWidth - element.clientWidth;
    assert.deepEqual([await page.$eval("html", spill), await page.$eval("main", spill)], [0, 0]);
    assert.ok((await page.locator("#map").boundingBox()).height > 200);
    await shoot(page, "phone");
  },
  { width: 360, height: 740 },
);

inPage(
  "names stay text",
  () => `${hostile}?to=End`,
  async (page) => {
    await page.getByLabel("From").fill("script");
    await page.getByRole("option", { name: MARKUP }).click();
    await found(page);
    assert.equal((await cards(page).innerText()).split(MARKUP).length - 1, 4);
    await page.locator("path.leaflet-interactive").first().dispatchEvent("mouseover");
    assert.equal(await page.locator(".leaflet-tooltip").innerText(), MARKUP);
    assert.ok((await page.locator("footer").innerText()).includes(MARKUP));
    await shoot(page, "markup");
    await page.goto(`${hostile}?from=End&to=${encodeURIComponent(`zzz${MARKUP}`)}`);
    await page.locator("#message.problem", { hasText: "<script>" }).waitFor();
    assert.equal(await page.locator("body script, body img").count(), 0);
  },
);
