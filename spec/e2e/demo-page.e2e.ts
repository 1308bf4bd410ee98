import { expect } from 'chai';
import { until } from '../support/harness.js';
import { launch } from '../support/process.js';
import { launchChromium } from './browser.js';

describe("the demo's page in Chromium", () => {
  let demo, browser, page, url, errors;

  before(async () => {
    demo = launch(process.execPath, ['--import=tsx', 'examples/demo/main.ts'], { env: { PORT: '0' } });
    [, url] = await demo.says(/Open (\S+)/);
    browser = await launchChromium();
  });
  after(() => Promise.all([browser?.close(), demo.stop()]));
  beforeEach(async () => {
    errors = [];
    page = await browser.newPage({ viewport: { width: 640, height: 410 }, deviceScaleFactor: 2 });
    await page.on('pageerror', (error) => errors.push(error)).goto(url);
    await until(() => page.evaluate('document.activeElement.id === "term"'));
  });
  afterEach(async () => {
    await page.close();
    expect(errors).to.deep.equal([]);
  });

  const names = () => page.locator('[role=option] bdi').allTextContents();
  const shows = (...wanted) => until(async () => (await names()).join() === wanted.join());

  it('shows people while a name is typed, and lets one be chosen by keyboard alone', async () => {
    await page.keyboard.type('leon');
    await shows('Leon Fischer', 'Léon Marchand', 'Leonard Okafor', 'Leona Hart', 'Napoleon Reyes');
    for (const key of ['ArrowUp', 'ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
    expect(await page.getByRole('option', { selected: true }).textContent()).to.include('Léon Marchand');
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
    await page.keyboard.press('Enter');
    expect(await page.getByRole('status').textContent()).to.include('@leon.marchand:example.org');
    await page.keyboard.press('Escape');
    await shows();
    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    await shows('Jürgen Müller');
  });

  it('finds the person behind each sample, in its script', async () => {
    const samples = {
      dmitry: 'Дмитрий Соколов',
      ελενη: 'Ελένη Παππά',
      太郎: '山田太郎',
      احمد: 'محمد أحمد',
      민준: '김민준',
    };
    for (const [sample, name] of Object.entries(samples)) {
      await page.getByRole('button', { name: sample }).click();
      await shows(name);
      expect(await page.getByRole('combobox').inputValue()).to.equal(sample);
    }
  });

  it('shows a name that looks like markup as text', async () => {
    await page.keyboard.type('mallory');
    await shows('<img src=x onerror=alert(1)> Mallory');
    expect(await page.locator('img').count()).to.equal(0);
  });

  it('says so when the server cannot be reached', async () => {
    await page.route('**/search', (route) => route.abort());
    await page.keyboard.type('k');
    expect(await until(() => page.getByRole('status').textContent())).to.include('no longer running');
  });
});
