import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { chime } from '#host/audio/chime.js';
import { nearPoint } from '../support/assert.js';
import { clickField, launchBrowser, withChromium, withDashboard } from '../support/browser.js';
import { folderWith, VERSION_1_RUN } from '../support/files.js';
import { until } from '../support/until.js';

const pages = suite('dashboard in Chromium');
const test = withChromium(pages);
let browser;
pages.after(() => browser?.close());

function onPage(args, options, use) {
  return withDashboard(args, options, async (kitt) => {
    const page = await (browser ??= await launchBrowser()).newPage();
    const [errors, hosts] = [[], new Set()];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('request', (request) => hosts.add(new URL(request.url()).hostname));
    await page.goto(kitt.address);
    await page.locator('.floor').waitFor();
    /** What the station itself says, through its prompt. */
    const ask = async (expression) => {
      const seen = kitt.printed.stdout.length;
      kitt.child.stdin.write(`console.log(JSON.stringify(${expression}))\n`);
      return JSON.parse(await until(() => /^[{[].*\n/m.exec(kitt.printed.stdout.slice(seen))?.[0]));
    };
    await use({ ...kitt, page, ask });
    await page.close();
    assert.equal([errors, [...hosts]], [[], ['127.0.0.1']]);
  });
}

const position = async (page) => {
  const [x, y] = (await page.locator('#position dd').first().textContent()).split(', ').map(Number);
  return { x, y };
};

test('plots from the prompt appear as images, and one replaces another with its title', () =>
  onPage([], {}, async ({ page, child }) => {
    child.stdin.write("for (const title of ['<b>a</b>', 'b', 'b']) plot([1, 3, 2], { title })\n");
    await page.getByAltText('b', { exact: true }).evaluate((image) => image.decode());
    assert.equal(await page.locator('#figures *').evaluateAll((all) => all.map(({ alt }) => alt)), ['b', '<b>a</b>']);
    await page.getByRole('button', { name: 'Hide' }).click();
    assert.not.ok(await page.locator('#plots').isVisible());
  }));

test('a clicked target is driven to, and STOP and the space bar stop the car', () =>
  onPage([], {}, async ({ page, ask, child, printed }) => {
    const target = { x: 235, y: 110 };
    child.stdin.write('place(230, 0, 90)\n');
    await clickField(page, target);
    await page.getByRole('button', { name: 'Go' }).click();
    await page.locator('.plan').first().waitFor({ state: 'attached' });
    await page.reload();
    await until(async () => (await position(page)).y > 100 && Math.abs((await ask('pose()')).speed) < 1);
    nearPoint(await ask('loc()'), target, 12);
    await page.getByText(/goto: arrived at/).waitFor();

    // Slowly, so that even a busy machine presses STOP long before the target.
    await ask('tune({ topSpeed: 20 })');
    for (const stop of [() => page.locator('#stop').click(), () => page.keyboard.press('Space')]) {
      await page.locator('#target').fill('230,450');
      await page.getByRole('button', { name: 'Go' }).click();
      await until(async () => (await ask('pose()')).speed > 12);
      const seen = printed.stderr.length;
      await stop();
      // A stop also cancels whatever the prompt is being asked at that moment.
      await until(() => printed.stderr.includes('Stopped from the dashboard', seen));
      await until(async () => Math.abs((await ask('pose()')).speed) < 1);
      assert.is((await ask('wait(0.5) ?? status()')).motor, 150);
    }
    assert.ok((await ask('loc()')).y < 400);
    assert.match(await page.locator('#messages').textContent(), 'Stopped from the dashboard');
  }));

test('the keyboard places an obstacle and starts a script, whose words stay text', () => {
  const cwd = folderWith({
    'scripts/a&b.js': 'export default (kitt, { target }) => kitt.signal(`<img src=x> ${target.x}`);',
  });
  return onPage([], { cwd }, async ({ page, child }) => {
    await page.locator('#placing').check();
    for (const key of ['ArrowRight', 'ArrowUp', 'Enter']) await page.locator('#field').press(key);
    await page.locator('circle.truth[cx="240"][cy="240"]').waitFor();
    await page.locator('#script').selectOption('a&b');
    await page.locator('#start').press('Enter');
    await page.getByText('<img src=x> 240', { exact: false }).last().waitFor();
    assert.is(await page.locator('img').count(), 0);

    child.kill('SIGKILL');
    await page.getByRole('alert').getByText('No connection to the station').waitFor();
  });
});

test('a signal shows a banner, sounds once a click allows it, and outlasts the station and shows in its replay', async () => {
  const cwd = folderWith({ 'scripts/s.js': "export default (kitt) => kitt.signal('Arrived');" });
  await onPage([], { cwd }, async ({ page, child, done }) => {
    const played = () => page.evaluate(() => globalThis.played);
    const banner = (text) => page.locator('#signal', { hasText: text }).waitFor();
    await page.evaluate(() => {
      globalThis.played = [];
      globalThis.AudioBufferSourceNode.prototype.start = function () {
        globalThis.played.push(this.buffer.length);
      };
    });
    child.stdin.write("signal('Unheard')\n");
    await banner('Unheard');
    await page.getByRole('button', { name: 'Click to allow sound' }).click();
    await page.getByRole('button', { name: 'Sound is on' }).click();
    child.stdin.write("signal('Muted')\n");
    await banner('Muted');
    assert.equal(await played(), []);
    await page.getByRole('button', { name: 'Sound is off' }).click();
    child.stdin.end("run('s')\n");
    await done;
    await banner('Arrived');
    assert.equal(await played(), [chime().length]);
  });
  await onPage(['replay', join(cwd, 'runs')], {}, async ({ page }) => {
    await page.locator('#signal', { hasText: 'Arrived' }).waitFor();
    assert.not.ok(await page.locator('#sound').isVisible());
  });
});

test('a page from another origin, or with a wrong token, cannot move the car', () =>
  onPage([], {}, async ({ page, address, ask }) => {
    const order = address.replace('/?', '/order?');
    const send = (url, mode) =>
      fetch(url, { method: 'POST', mode, body: '{"order":"goto","target":{"x":230,"y":400}}' }).then(
        ({ status }) => status,
      );
    assert.is(await page.evaluate(`(${send})('${order}0')`), 403);

    const other = createServer((_, response) => response.end('<p>Another site</p>')).listen(0, '127.0.0.1');
    await once(other, 'listening');
    await page.goto(`http://127.0.0.1:${other.address().port}/`);
    await page.evaluate(`(${send})('${order}', 'no-cors')`);
    other.close().closeAllConnections();
    const { motor, beacon } = await ask('wait(0.3) ?? status()');
    assert.equal([motor, beacon.on], [150, false]);
  }));

test('a replay scrubs, and has no controls', () =>
  onPage(['replay', VERSION_1_RUN], {}, async ({ page }) => {
    await until(async () => (await position(page)).y > 35);
    await page.locator('#time').fill('0.3');
    await until(async () => (await position(page)).y < 5);
    await page.getByRole('button', { name: 'Play' }).click();
    await until(async () => (await position(page)).y > 10);
    assert.equal([await page.locator('#stop').isVisible(), await page.locator('#go').isVisible()], [false, false]);
  }));

pages.run();
