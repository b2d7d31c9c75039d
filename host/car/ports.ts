import { readdirSync } from 'node:fs';

export interface Port {
  path: string;
  description: string;
  likely: boolean;
}

const LIKELY = /rfcomm|kitt|rn-?4[12]|rnbt|bthenum|bluetooth/i;
/** macOS's own port, and the incoming one that Windows adds for each car. */
const INCOMING = /incoming|localmfg&0000/i;
const PORT_NAMES = /^(rfcomm|ttyUSB|ttyACM|cu\.)/;

/** macOS lists /dev/tty.*, which waits for a carrier signal that the car never gives. Windows shows COM10 as "COM10:" in places. */
export function callOutPath(path: string): string {
  return path.replace(/^\/dev\/tty\./, '/dev/cu.').replace(/^com(\d+):?$/i, 'COM$1');
}

export function describePort(path: string, details: (string | undefined)[] = []): Port {
  const clues = [path, ...details].join(' ');
  return {
    path: callOutPath(path),
    description: details.find(Boolean) ?? '',
    likely: LIKELY.test(clues) && !INCOMING.test(clues),
  };
}

export async function listPorts(): Promise<Port[]> {
  const { SerialPort } = await import('serialport');
  try {
    const ports: { path: string; friendlyName?: string; manufacturer?: string; pnpId?: string }[] =
      await SerialPort.list();
    return ports.map(({ path, friendlyName, manufacturer, pnpId }) =>
      describePort(path, [friendlyName, manufacturer, pnpId]),
    );
  } catch {
    // On Linux the library needs udevadm.
    const names = process.platform === 'win32' ? [] : readdirSync('/dev');
    return names.filter((name) => PORT_NAMES.test(name)).map((name) => describePort(`/dev/${name}`));
  }
}
