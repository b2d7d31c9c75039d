import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { complete } from '#host/shell/prompt.js';
import { HELP } from '#host/station/commands/index.js';
import { addScreen } from '#host/toolbox/screens.js';
import { folderWith } from '../support/files.js';
import { atPrompt } from '../support/prompt.js';

const test = suite('where the core can be called');

test('the prompt lists, completes and calls the functions, and lets a variable take their name', () =>
  atPrompt({ deaf: true }, async ({ evaluator }) => {
    assert.match(await evaluator.evaluate('help()'), 'deconvolve(signal, pulse, options?)');
    assert.match(await evaluator.evaluate('help(findPeaks)'), 'minShare');
    assert.equal(complete('x = decon', { help: HELP, quoted: {} }), [['deconvolve('], 'decon']);
    assert.is(await evaluator.evaluate('[[1, 2, 3]].map((each) => fft(each).re[0].toFixed(2))[0]'), "'6.00'");
    assert.match(await evaluator.evaluate('fft(Array(500).fill(0))'), '495 more items');
    await evaluator.evaluate('const fft = 3; function plot(n) { return n + fft }');
    assert.is(await evaluator.evaluate('plot(1) + kitt.fft([1, 2]).re.length'), '6');
  }));

test('a script has them by import and on kitt, and its plots reach a dashboard only where there is one', () => {
  const scripts = folderWith({
    'mine.ts': `import { fft, plot } from 'kitt-station';
      export default (kitt) => (plot(kitt.fft([1, 2]).re, { title: 'Mine' }), kitt.fft === fft);`,
  });
  return atPrompt({ deaf: true, scripts }, async ({ kitt }) => {
    assert.match(await kitt.run('mine').catch(({ message }) => message), /mine\.ts:2: plot\(\) has no dashboard/);
    const titles = [];
    const remove = addScreen(({ title }) => titles.push(title));
    assert.is(await kitt.run('mine').finally(remove), true);
    assert.equal(titles, ['Mine']);
  });
});

test.run();
