import { refuseArgument } from '../../base/arguments.js';
import { PART_KINDS, type PartKind } from '../../parts/types.js';
import { useParts } from '../../parts/use-parts.js';
import { command } from './command.js';

export const partCommands = {
  use: command({
    usage: 'use(file?)',
    summary: "Takes the localizer, planner or controller that a file exports, in place of the station's own.",
    details:
      "The file is reloaded at every save. use(null) goes back to the station's own parts, and use() lists those in use.",
    async run({ station, scripts }, file?: string | null): Promise<Record<PartKind, string | null>> {
      const { parts, clock, wheel } = station;
      if (file !== undefined && file !== null && typeof file !== 'string')
        throw refuseArgument('file', "a name in quotes, such as 'my-controller.ts', or null", file);
      if (file !== undefined && wheel.isNavigating) wheel.release();
      if (file === null) parts.clear();
      else if (file !== undefined) await clock.hold(useParts(parts, scripts, [file]));
      const fileOf = (kind: PartKind): string | null => parts.get(kind)?.file ?? null;
      return { localizer: fileOf('localizer'), planner: fileOf('planner'), controller: fileOf('controller') };
    },
    show: (files) => PART_KINDS.map((kind) => `${kind}: ${files[kind] ?? "the station's own"}`).join('\n'),
  }),
};
