import { deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { readMat } from '#host/formats/mat.js';
import { readNpy, readNpz } from '#host/formats/npy.js';
import { fails } from '../support/assert.js';
import { fileWith } from '../support/files.js';
import { mat73Bytes } from '../support/hdf5.js';
import { matBytes, npyBytes } from '../support/saved-files.js';

const test = suite('MATLAB and NumPy arrays');
const mat = (bytes) => readMat(fileWith('a.mat', bytes));
const npy = (...args) => readNpy(fileWith('a.npy', npyBytes(...args)));
const plain = ({ name, shape, values, text }) => [name, shape, text ?? [...values]];

test('every type of number is read in either byte order', () => {
  for (const type of ['i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'i8', 'f4', 'f8']) {
    const array = { shape: [2, 3], values: [type[0] === 'u' ? 200 : -100, 2, 3, 4, 5, 127], type };
    for (const bigEndian of [false, true]) {
      for (const compressed of [false, true])
        assert.equal(mat(matBytes({ a: array }, { bigEndian, compressed })).map(plain), [['a', [2, 3], array.values]]);
      assert.equal([...npy(array, { bigEndian, version: bigEndian ? 2 : 1 }).values], array.values);
    }
  }
  const halves = npy({ shape: [3], values: [0x3c00, 0xb400, 1], type: 'u2' }, { descr: '<f2' });
  assert.equal([...halves.values], [1, -0.25, 2 ** -24]);
});

test('structs and cells are flattened, and other classes are skipped', () => {
  const [sparse, complex] = [5, 0x806].map((flags) => ({ shape: [1, 1], values: [1], flags }));
  assert.equal(mat(matBytes({ sparse, s: { left: 3, complex, notes: ['é', { deep: 4 }] }, last: 5 })).map(plain), [
    ['s.left', [1, 1], [3]],
    ['s.notes{1}', [1, 1], 'é'],
    ['s.notes{2}.deep', [1, 1], [4]],
    ['last', [1, 1], [5]],
  ]);
});

test('version 7.3 gives the same variables as version 5', () => {
  const variables = { a: { shape: [2, 3], values: [1, 2, 3, 4, 5, 6] }, s: { left: 3, notes: ['é', { deep: 4 }] } };
  const handle = { shape: [1, 1], values: [1], kind: 'function_handle' };
  assert.equal(mat(mat73Bytes({ ...variables, handle })).map(plain), mat(matBytes(variables)).map(plain));
});

test('version 7.3 that is cut short or nested too deeply is refused', async () => {
  await fails(() => mat(mat73Bytes({ a: 1 }).subarray(0, 900)), /cut short/);
  await fails(() => mat(mat73Bytes({ a: [[[[[[[[[1]]]]]]]]] })), /over 8 deep/);
});

test("NumPy's archives give their numbers and texts, and never their pickles", async () => {
  const npz = (files, level) => readNpz(fileWith('a.npz', zipSync(files, { level })));
  const pickle = npyBytes({ shape: [1], values: [1] }, { descr: '|O' });
  const files = {
    'y.npy': npyBytes({ shape: [2, 3], values: [1, 2, 3, 4, 5, 6] }),
    'code.npy': npyBytes({ shape: [], values: [69, 66], type: 'u4' }, { descr: '<U2' }),
    'objects.npy': pickle,
  };
  for (const level of [0, 6])
    assert.equal(npz(files, level).map(plain), [
      ['y', [2, 3], [1, 2, 3, 4, 5, 6]],
      ['code', [1, 2], 'EB'],
    ]);
  await fails(() => npz({ 'objects.npy': pickle }), /pickled/);
  await fails(() => readNpz(fileWith('a.npz', zipSync(files).subarray(0, 70))), /cut short/);
});

test('an archive with one changed byte, an empty one, and one whose samples are pickled are refused', async () => {
  const archive = zipSync({ 'y.npy': npyBytes({ shape: [100], values: Array(100).fill(1) }) }, { level: 0 });
  archive[400] ^= 1;
  await fails(() => readNpz(fileWith('a.npz', archive)), /damaged.*save it again/);
  await fails(() => readNpz(fileWith('a.npz', '')), /is empty/);
  const besidePosition = zipSync({
    'y.npy': npyBytes({ shape: [1], values: [1] }, { descr: '|O' }),
    'position.npy': npyBytes({ shape: [2], values: [120, 300] }),
  });
  await fails(() => readNpz(fileWith('a.npz', besidePosition)), /pickled/);
});

test('other versions and cut files are refused with the remedy', async () => {
  await fails(() => mat(Buffer.alloc(40)), /version 4.*'-v7'/);
  for (const compressed of [false, true])
    await fails(() => mat(matBytes({ a: 1 }, { compressed }).subarray(0, -9)), /cut short/);
  await fails(() => npy({ shape: [1e12, 5], values: [1] }), /cut short/);
  await fails(() => npy({ shape: [1], values: [1] }, { descr: '|O' }), /pickled.*numpy\.save/);
});

test('deep nesting, endless arrays and huge inflation are refused', async () => {
  await fails(() => mat(matBytes({ a: [[[[[[[[[1]]]]]]]]] })), /over 8 deep/);
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  await fails(() => mat(Buffer.concat([matBytes({}), ...Array(50_001).fill(words(14, 0))])), /over 50000 arrays/);
  const claiming = (size) => {
    const packed = deflateSync(Buffer.concat([words(14, size)], 2 ** 20));
    return Buffer.concat([matBytes({}), words(15, packed.length), packed]);
  };
  await fails(() => mat(claiming(2 ** 31)), /unpacks to over 256 MB/);
  await fails(() => mat(claiming(64)), /damaged/);
});

test.run();
