import { expect } from 'chai';
import { REASONS } from '../../adapters/cli/search.js';
import { until } from '../support/harness.js';
import { launch } from '../support/process.js';
import { accessibilityFaults, launchChromium } from './browser.js';

const LEONS = ['Leon Fischer', 'Léon Marchand', 'Leonard Okafor', 'Leona Hart', 'Napoleon Reyes'];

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
    await open();
    await shows(...LEONS);
  });
  afterEach(async () => {
    await page.close();
    expect(errors).to.deep.equal([]);
  });

  /** A new page, never a reload, after which the browser restores the scroll position at a time of its own. */
  async function open(routes = {}) {
    await page?.close();
    page = await browser.newPage({ viewport: { width: 1100, height: 652 }, deviceScaleFactor: 1.5 });
    for (const [pattern, handle] of Object.entries(routes)) await page.route(pattern, handle);
    page.on('request', (request) => request.url().startsWith(url) || errors.push(request.url()));
    await page.on('pageerror', (error) => errors.push(error)).goto(url);
    // Autofocus comes with a frame, which may be after the load, and would scroll a button away from under a click.
    await page.evaluate('new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))');
    await until(() => page.evaluate('document.activeElement.id === "term"'));
  }

  const names = () => page.locator('[role=option] bdi').allTextContents();
  const shows = (...wanted) => until(async () => (await names()).join() === wanted.join());
  const status = () => page.locator('#status').textContent();

  async function submit(form, fields = {}) {
    for (const [name, value] of Object.entries(fields)) await page.locator(`#${form} [name=${name}]`).fill(value);
    await page.locator(`#${form} button`).click();
    return until(() => page.locator(`#${form} output`).textContent());
  }

  it('opens with people, and says why each matched and where they came from', async () => {
    expect(await page.locator('header').textContent()).to.include('made up');
    expect(await page.locator('.match').allTextContents()).to.deep.equal([
      'whole words',
      'whole words',
      'beginning',
      'beginning',
      'inside a word',
    ]);
    expect(await page.locator('.sources').allTextContents()).to.include.members([
      'staff list (index)',
      'homeserver (live)',
    ]);
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  });

  it('shows people while a name is typed, and lets one be chosen by keyboard alone', async () => {
    await page.keyboard.type('leon surgery');
    await shows('Léon Marchand');
    await page.keyboard.press('Escape');
    await until(async () => (await names()).length > 30);
    await page.keyboard.type('leon');
    await until(async () => (await page.locator('#people').getAttribute('aria-busy')) === 'false');
    await shows(...LEONS);
    for (const key of ['ArrowUp', 'ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
    expect(await page.getByRole('option', { selected: true }).textContent()).to.include('Léon Marchand');
    await page.keyboard.press('Enter');
    expect(await status()).to.include('@leon.marchand:example.org');
    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    await shows("Siobhán O'Connor");
  });

  it('labels the result of each example as the command does', async () => {
    for (const [kind, reason] of Object.entries(REASONS)) {
      const button = page.locator(`[data-match="${kind}"]`);
      await button.click();
      await until(async () => (await page.locator('.match').allTextContents())[0] === reason);
      expect(await page.getByRole('combobox').inputValue()).to.equal(await button.locator('b').textContent());
    }
  });

  it('shows a name that looks like markup as text', async () => {
    const displayName = '<img src=x onerror=alert(1)> Mallory';
    const results = [{ userId: '@mallory:partner.example', displayName }];
    await open({ '**/search': (route) => route.fulfill({ json: { results } }) });
    await shows(displayName);
    expect(await page.locator('img').count()).to.equal(0);
  });

  it('shows the Matrix ID of a login, or the refusal', async () => {
    expect(await submit('login')).to.include('@kim.park:example.org');
    expect(await submit('login', { password: 'a guess' })).to.include('Refused');
  });

  it('looks up addresses and numbers', async () => {
    expect(await submit('lookup')).to.include('@leon.marchand:example.org');
    expect(await submit('lookup', { address: '+44 20 7946 0018' })).to.include('@kim.park:example.org');
    expect(await submit('lookup', { address: 'nobody@corp.example' })).to.include('Nobody');
  });

  it("shows a guest's mail in a sandbox, and none for a colleague or a bad address", async () => {
    await submit('invite', { room: '<b>Ward 7</b>' });
    const mail = page.frameLocator('iframe');
    // The frame holds an empty document until the mail has loaded.
    await until(async () => (await mail.locator('body').textContent()).includes('<b>Ward 7</b>'));
    expect(await page.locator('iframe').getAttribute('sandbox')).to.equal('');
    await mail.getByRole('link').click();
    expect(await mail.locator('h1').textContent()).to.equal('You are invited');
    expect(await submit('invite', { address: 'kim.park@corp.example' })).to.include('@kim.park:example.org');
    expect(await page.locator('iframe').isVisible()).to.equal(false);
    expect(await submit('invite', { address: 'nonsense' })).to.include('not one e-mail address');
  });

  for (const [colorScheme, width] of [
    ['light', 1100],
    ['dark', 390],
  ]) {
    it(`is accessible, and fits, in ${colorScheme} at ${width} px`, async () => {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 2400 });
      await page.keyboard.press('ArrowDown');
      await submit('login', { password: 'a guess' });
      for (const form of ['lookup', 'invite']) await submit(form);
      await page.frameLocator('iframe').getByRole('link').hover();
      expect(await accessibilityFaults(page, `demo-${colorScheme}`)).to.deep.equal([]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).to.be.at.most(width);
    });
  }

  it('says so when the server cannot be reached', async () => {
    await open({ '**/demo/*': (route) => route.abort() });
    expect(await until(status)).to.include('no longer running');
    expect(await submit('login')).to.include('no longer running');
  });
});
