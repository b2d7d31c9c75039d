import { type Clock, waitFor } from '../../base/clock.js';
import { JobError } from '../../base/errors.js';
import type { Board, Radio } from './radio.js';

/** Seconds. A board advertises ten times a second, but a laptop listens only part of the time. */
const [LONGEST_SCAN, WAIT_FOR_OTHERS] = [4, 1];

/** Every board has the same name, so the service's UUID chooses. The address only decides between several. */
export async function chooseBoard(radio: Radio, clock: Clock, address?: string): Promise<Board> {
  const found = new Map<string, Board>();
  const named = await waitFor<Board | undefined>(clock, LONGEST_SCAN, (deliver) => {
    let cancelTimer: (() => void) | undefined;
    const cancelScan = radio.scan((board) => {
      found.set(board.id, board);
      cancelTimer ??= clock.after(WAIT_FOR_OTHERS, () => deliver(undefined));
      if (address !== undefined && board.address === address) deliver(board);
    });
    return () => {
      cancelTimer?.();
      cancelScan();
    };
  });
  const boards = named ? [named] : [...found.values()];
  if (boards.length === 1) return boards[0]!;
  if (boards.length === 0)
    throw new JobError(
      `No board with the ble_service of connection.yaml was found in ${LONGEST_SCAN} s. Check that yours is on, that its sketch has the same UUID, and that no notebook is connected to it.`,
    );
  const addresses = boards.flatMap((board) => board.address ?? []).sort();
  const byAddress = addresses.length > 0 ? `, or set artemis_address to yours among ${addresses.join(', ')}` : '';
  throw new JobError(
    `${boards.length} boards offer the ble_service of connection.yaml. Put a new UUID there and in your sketch${byAddress}.`,
  );
}
