// Finds distance logs among the variables of a MATLAB file or a NumPy archive.

import { InputError } from '../base/errors.js';
import {
  indexOfName,
  LEAST_ROWS,
  limitTables,
  listNames,
  type LogTable,
  MOST_TABLES,
  namesDistances,
  namesTime,
  plainRoleOf,
  roleOf,
} from './log-series.js';
import { everyNth } from './number-array.js';
import { MOST_ROWS, type Series, seriesOf } from './table.js';
import type { Variable } from './variable.js';

/** A variable as series along its longer side. `owner` is the struct or cell that holds it, such as `runs(2)`. */
interface Matrix {
  name: string;
  fullName: string;
  owner: string;
  length: number;
  width: number;
  series(name: string, index: number): Series;
}

function asMatrix(variable: Variable): Matrix[] {
  const [rows = 0, columns = 1] = variable.shape;
  const [length, width] = [Math.max(rows, columns), Math.min(rows, columns)];
  if (!('values' in variable) || variable.values.length !== length * width) return [];
  if (length < LEAST_ROWS || length > MOST_ROWS || width < 1 || width > MOST_TABLES) return [];
  const [, before = '', name = '', after = ''] = /^(?:(.*)\.)?([^.{(]*)(.*)$/s.exec(variable.name) ?? [];
  const isContiguous = rows >= columns !== Boolean(variable.rowMajor);
  const series = (name: string, index: number): Series =>
    seriesOf(name, () => {
      const track = everyNth(variable.values, isContiguous ? index * length : index, isContiguous ? 1 : width, length);
      return Array.from(track, (value) => (Number.isNaN(value) ? undefined : value));
    });
  return [{ name, fullName: variable.name, owner: before + after, length, width, series }];
}

function tableOf(place: string, length: number, series: Series[]): LogTable {
  return { kind: 'variable', place: place && ` of ${place}`, series, length, rowNumber: (index) => index + 1 };
}

/** Matrices that are named like the sensors hold a run in each row or column. */
function tablesOf(owner: string, matrices: readonly Matrix[], columns?: readonly string[]): LogTable[] {
  const names = matrices.map(({ name }) => name);
  const typed = columns?.map((name) => matrices[indexOfName(names, name)]);
  const sensor = typed?.every(Boolean)
    ? typed[0]
    : namesDistances(names) &&
      (matrices.find(({ name }) => ['left', 'right'].includes(roleOf(name) ?? '')) ??
        matrices.find(({ name }) => roleOf(name) === 'distance'));
  if (!sensor) return [];
  const vectors = matrices.filter(({ width }) => width === 1).map((each) => each.series(each.name, 0));
  if (roleOf(sensor.name) === 'distance' && sensor.width > 1)
    return sensor.width > 2
      ? []
      : [tableOf(owner, sensor.length, [sensor.series('left', 0), sensor.series('right', 1), ...vectors])];
  if (sensor.width === 1) return [tableOf(owner, sensor.length, vectors)];
  const alike = matrices.filter(({ width }) => width === sensor.width);
  return Array.from({ length: sensor.width }, (_, index) =>
    tableOf(`${owner} series ${index + 1}`.trim(), sensor.length, [
      ...alike.map((each) => each.series(each.name, index)),
      ...vectors,
    ]),
  );
}

export function logsInVariables(path: string, variables: readonly Variable[], typed?: readonly string[]): LogTable[] {
  const matrices = variables.flatMap(asMatrix);
  const owners = [...new Set(matrices.map(({ owner }) => owner))];
  limitTables(path, owners.length);
  const columns = typed ?? [];
  const ownedBy = (owner: string): Matrix[] => matrices.filter((each) => each.owner === owner);
  const isTime = ({ name }: Matrix): boolean => namesTime(name);
  // A struct without times of its own shares those of the workspace.
  const shared = (owner: string): Matrix[] => (ownedBy(owner).some(isTime) ? [] : ownedBy('').filter(isTime));
  const tables = columns.some((name) => /[.{]/.test(name))
    ? []
    : owners.flatMap((owner) => tablesOf(owner, [...ownedBy(owner), ...shared(owner)], typed));
  limitTables(path, tables.length);
  if (tables.length > 0) return tables;

  const wide = matrices.filter(({ width }) => width >= Math.max(2, columns.length));
  if (namesDistances(columns, plainRoleOf) && wide.length > 0) {
    limitTables(path, wide.length);
    const vectors = matrices.filter(({ width }) => width === 1).map((each) => each.series(each.name, 0));
    return wide.map((matrix) =>
      tableOf(matrix.fullName, matrix.length, [
        ...columns.map((name, index) => matrix.series(name, index)),
        ...vectors,
      ]),
    );
  }
  // --columns may also name them in full, such as `run.left`.
  const fullyNamed = matrices.map((each) => ({ ...each, name: each.fullName }));
  const byFullName = tablesOf('', fullyNamed, typed);
  if (byFullName.length > 0) return byFullName;

  if (matrices.length === 0)
    throw new InputError(
      `${path} holds no series of ${LEAST_ROWS} to ${MOST_ROWS} numbers. Save the distances and times as plain vectors, not in a table or another object.`,
    );
  const held = listNames(matrices.map(({ fullName, length, width }) => `${fullName} (${length} × ${width})`));
  const remedy =
    wide.length > 0
      ? 'Say what the columns of a matrix hold, as in --columns left,right,time, or name three vectors in that order'
      : 'Name those for left, right and time, in that order: --columns NAME,NAME,NAME';
  const sought = columns.length > 0 ? `named ${listNames(columns)}` : 'named like left and right';
  throw new InputError(`${path} has no variables ${sought}. It holds ${held}. ${remedy}.`);
}
