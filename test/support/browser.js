import { chromium } from 'playwright-core';
import { startKitt } from './kitt.js';
import { findProgram, needs } from './needs.js';
import { until } from './until.js';

/** The headless shell opens no windows, and so needs half the processor time. */
const BROWSERS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];
const executablePath = process.env.KITT_CHROMIUM ?? BROWSERS.map(findProgram).find(Boolean);
/** Keeps Chromium from calling home. */
const args = ['--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'];

export function withChromium(test) {
  return needs(test, executablePath !== undefined, 'it needs Chromium on the PATH, or KITT_CHROMIUM');
}

export function launchBrowser() {
  return chromium.launch({ executablePath, args });
}

/** Starts the built command, and calls `use` with the address of its dashboard. */
export async function withDashboard(kittArgs, options, use) {
  const kitt = startKitt(kittArgs, options);
  try {
    const [address] = await until(
      () => /http:\S+(?=\n)/.exec(kitt.printed.stdout + kitt.printed.stderr),
      () => kitt.printed.stderr,
    );
    return await use({ ...kitt, address });
  } finally {
    kitt.child.kill('SIGKILL');
  }
}

/** Clicks a place on the field, given in cm. */
export async function clickField(page, place) {
  const { x, y } = await page.locator('#field > g').evaluate((world, { x, y }) => {
    const pixel = new globalThis.DOMPoint(x, y).matrixTransform(world.getScreenCTM());
    return { x: pixel.x, y: pixel.y };
  }, place);
  await page.mouse.click(x, y);
}
