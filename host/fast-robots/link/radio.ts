// All that the link needs of Bluetooth LE. The real library and the simulated board both implement it.

import type { Cancel } from '../../base/clock.js';

/** A board that offers the student's service. */
export interface Board {
  id: string;
  /** macOS hides it. */
  address?: string;
}

export interface ChannelListener {
  /** A notification of RX_STRING. */
  onData(bytes: Buffer): void;
  onLost(): void;
}

/** One connection to a board. */
export interface Channel {
  /** Writes to TX_CMD_STRING, and resolves when the board has confirmed it. One write at a time. */
  write(text: string): Promise<void>;
  /** Reads a characteristic, by its key in connection.yaml. */
  read(key: string): Promise<Buffer>;
  close(): Promise<void>;
}

export interface Radio {
  /** Reports boards, never at once and perhaps repeatedly, until it is cancelled. */
  scan(onBoard: (board: Board) => void): Cancel;
  connect(board: Board, listener: ChannelListener): Promise<Channel>;
}
