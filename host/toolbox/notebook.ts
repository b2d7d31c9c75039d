import { basename, join } from 'node:path';
import { refuseArgument } from '../base/arguments.js';
import { newFolder, writeOutput } from '../base/output-file.js';
import { plotPanels } from '../base/series-chart.js';
import { toCsv } from '../formats/csv-writer.js';
import { checkOptions } from './checks.js';
import { PANEL_OPTIONS, type PanelOptions, panelOf, type PlotData } from './plot.js';
import { showPlot } from './screens.js';

/** One pair of axes in a figure. */
export interface FigurePanel extends PanelOptions {
  series: PlotData;
}

/** A new folder for one experiment. Each method gives the path of its file. */
export interface Notebook {
  readonly folder: string;
  /** For a file that something else writes, such as a recording. */
  path(file: string): string;
  /** Writes NAME.csv, with a column for each key of the rows. */
  table(name: string, rows: readonly object[]): string;
  /** Writes NAME.svg, with the panels under each other, and shows it on the dashboard. */
  figure(name: string, ...panels: FigurePanel[]): string;
}

/** A script can pass its `args`. */
export interface NotebookOptions {
  /** Where the folder goes; `experiments` by default. */
  out?: unknown;
  /** Whether the figures say "simulated". */
  simulated?: unknown;
  /** The recording that the figures show. They then give its name, and never say "simulated". */
  file?: unknown;
  [other: string]: unknown;
}

const MOST_PANELS = 16;

function checkName(owner: string, name: unknown): string {
  if (typeof name === 'string' && /^[\p{L}\p{N}][\p{L}\p{N} ._-]{0,99}$/u.test(name)) return name;
  throw refuseArgument(`${owner}: the name`, "letters, digits and dashes in quotes, such as 'wall-drive'", name);
}

export function notebook(experiment: string, { out = 'experiments', simulated, file }: NotebookOptions = {}): Notebook {
  if (typeof out !== 'string' || out === '') throw refuseArgument('notebook(): out', "a folder's name in quotes", out);
  const stem = checkName('notebook()', experiment);
  const folder = newFolder(out, (number) => `${stem}-${number}`);
  const origin = typeof file === 'string' ? basename(file) : simulated === true ? 'simulated' : undefined;
  return {
    folder,
    path: (name) => join(folder, checkName('path()', name)),
    table(name, rows) {
      if (!Array.isArray(rows) || !rows.every((row) => typeof row === 'object' && row !== null))
        throw refuseArgument('table(): rows', 'a list of objects, such as [{ time: 0, left: 80 }]', rows);
      return writeOutput(join(folder, `${checkName('table()', name)}.csv`), toCsv(rows));
    },
    figure(name, ...panels) {
      if (panels.length === 0 || panels.length > MOST_PANELS)
        throw refuseArgument('figure(): the number of panels', `1 to ${MOST_PANELS}`, panels.length);
      const drawn = panels.map((panel) => {
        checkOptions('figure(): a panel', panel, ['series', ...PANEL_OPTIONS]);
        return panelOf('figure()', panel.series, panel);
      });
      const svg = plotPanels(drawn, origin).source;
      showPlot({ title: checkName('figure()', name), svg });
      return writeOutput(join(folder, `${name}.svg`), svg);
    },
  };
}
