// Python's package sounddevice holds a PortAudio with ASIO for Windows. No npm package does.
// Python is not asked where it is: often it is not on the PATH, or is another one than the student installed into.

import { readdirSync } from 'node:fs';
import { win32 } from 'node:path';
import picomatch from 'picomatch';

export interface Computer {
  platform: NodeJS.Platform;
  arch: string;
  env: Record<string, string | undefined>;
  cwd: string;
  /** The names in a folder, or none if it cannot be read. */
  namesIn(folder: string): string[];
}

const BINARIES = '_sounddevice_data/portaudio-binaries';
const SUFFIXES: Record<string, string> = { x64: '64bit', ia32: '32bit', arm64: 'arm64' };
const PACKAGES = 'Lib/site-packages';
const CONDA = '{anaconda,miniconda,miniforge}*';

function thisComputer(): Computer {
  const { platform, arch, env } = process;
  const namesIn = (folder: string): string[] => {
    try {
      return readdirSync(folder);
    } catch {
      return [];
    }
  };
  return { platform, arch, env, cwd: process.cwd(), namesIn };
}

/** Where Python keeps packages, as a folder and a pattern within it. The environment that is in use comes first. */
function packageFolders({ env, cwd }: Computer): [string | undefined, string][] {
  // A virtual environment has its Scripts folder on the PATH.
  const onPath = (env.PATH ?? '').split(';').map((folder) => folder.replace(/\\Scripts\\?$/i, ''));
  return [
    [env.VIRTUAL_ENV, PACKAGES],
    [env.CONDA_PREFIX, PACKAGES],
    [cwd, `{.venv,venv,env}/${PACKAGES}`],
    ...onPath.map((folder): [string, string] => [folder, PACKAGES]),
    [env.LOCALAPPDATA, `Programs/Python/Python3*/${PACKAGES}`],
    [env.LOCALAPPDATA, `Python/pythoncore-*/${PACKAGES}`],
    [env.LOCALAPPDATA, 'Packages/PythonSoftwareFoundation.*/LocalCache/local-packages/Python3*/site-packages'],
    [env.APPDATA, 'Python/Python3*/site-packages'],
    [env.ProgramFiles, `Python3*/${PACKAGES}`],
    ...[env.USERPROFILE, env.LOCALAPPDATA, env.ProgramData].flatMap((folder): [string | undefined, string][] => [
      [folder, `${CONDA}/${PACKAGES}`],
      [folder, `{${CONDA},.conda}/envs/*/${PACKAGES}`],
    ]),
  ];
}

function expand(computer: Computer, root: string, pattern: string): string[] {
  let folders = [root];
  for (const part of pattern.split('/')) {
    const matches = picomatch(part, { nocase: true });
    const namesIn = (folder: string): string[] =>
      /[*{]/.test(part) ? computer.namesIn(folder).filter((name) => matches(name)) : [part];
    folders = folders.flatMap((folder) => namesIn(folder).map((name) => win32.join(folder, name)));
  }
  return folders;
}

/** The path of the PortAudio that is most likely to have ASIO, if sounddevice is installed. */
export function findSounddeviceLibrary(computer: Computer = thisComputer()): string | undefined {
  if (computer.platform !== 'win32') return undefined;
  const files = packageFolders(computer).flatMap(([root, pattern]) =>
    root ? expand(computer, root, `${pattern}/${BINARIES}/*.dll`) : [],
  );
  const named = (ending: string): string | undefined =>
    files.find((file) => file.endsWith(`libportaudio${SUFFIXES[computer.arch]}${ending}`));
  // Older releases have a single library, with ASIO built in.
  return named('-asio.dll') ?? named('.dll');
}
