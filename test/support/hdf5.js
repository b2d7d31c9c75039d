// MATLAB's version 7.3: an HDF5 file behind a header of 512 bytes.

import { File, ready } from 'h5wasm';

const { FS } = await ready;

/** Takes what `matBytes` does. `{ shape, values }` is compressed in chunks, as MATLAB saves a large array. */
export function mat73Bytes(variables) {
  const file = new File('made.h5', 'w');
  const cellContents = file.create_group('#refs#');
  const add = (group, name, value) => {
    const withClass = (entity, kind) => (entity.create_attribute('MATLAB_class', kind), entity);
    const dataset = (kind, data, shape, more) =>
      withClass(group.create_dataset({ name, data, shape: shape.toReversed(), ...more }), kind);
    if (typeof value === 'number') return dataset('double', Float64Array.of(value), [1, 1]);
    if (typeof value === 'string')
      return dataset(
        'char',
        Uint16Array.from(value, (letter) => letter.charCodeAt(0)),
        [1, value.length],
      );
    if (Array.isArray(value)) {
      const references = value.map((each) => add(cellContents, `${count++}`, each).create_reference());
      return dataset('cell', references, [1, value.length]);
    }
    const { shape, values, kind = 'double' } = value;
    if (shape) return dataset(kind, Float64Array.from(values), shape, { chunks: shape.toReversed(), compression: 3 });
    const struct = withClass(group.create_group(name), 'struct');
    for (const [field, each] of Object.entries(value)) add(struct, field, each);
    return struct;
  };
  let count = 0;
  for (const [name, value] of Object.entries(variables)) add(file, name, value);
  file.close();
  const header = Buffer.from(`${'MATLAB 7.3 MAT-file'.padEnd(124)}\0\x02IM`.padEnd(512, '\0'));
  return Buffer.concat([header, FS.readFile('made.h5')]);
}
