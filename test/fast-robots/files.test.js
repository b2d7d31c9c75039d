import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { readCommandTypes } from '#host/fast-robots/link/cmd-types.js';
import { readConnectionFile } from '#host/fast-robots/link/connection-file.js';
import { encodeCommand } from '#host/fast-robots/link/protocol.js';
import { connectOwnRobot, hasOwnRobot } from '#host/fast-robots/own-robot.js';
import { parseSettings } from '#host/fast-robots/settings.js';
import { fails } from '../support/assert.js';
import { fileWith, folderWith } from '../support/files.js';
import { STUDENT_FILES } from '../support/student.js';

const test = suite("a Fast Robots student's files");
const YAML = STUDENT_FILES['connection.yaml'];
const typesIn = (text) => Object.fromEntries(readCommandTypes(fileWith('cmd_types.py', text)));
const connectionIn = (text) => readConnectionFile(fileWith('connection.yaml', text));

test('cmd_types.py is read as Python would, past comments, docstrings, methods and other classes', () => {
  const text = `from enum import Enum, auto
class MODE(Enum):
    IDLE = 4
class CMD(Enum):  # don't renumber
    """Commands.
    OLD = 1
    """
    PING = 0
# ECHO = 3
    GET_TEMP_5s=7 # lab 1

    def __str__(self):
        width = 3
    STOP = 0x10
    SPIN = auto()
LIMIT = 150
`;
  const expected = { PING: 0, GET_TEMP_5s: 7, STOP: 16, SPIN: 17 };
  assert.equal(typesIn(text), expected);
  assert.equal(typesIn(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')), expected);
});

test('a cmd_types.py that cannot be read names the line', async () => {
  await fails(
    () => typesIn('class CMD(Enum):\n  PING = 0\n  ECHO = PING + 1'),
    /line 3: cannot read "ECHO = PING \+ 1"/,
  );
  await fails(() => typesIn('class CMD(Enum):\n  PING = 0\n  PING = 1'), /line 3: PING is there twice/);
  await fails(() => typesIn('PING = 0'), /lists no commands. It needs "class CMD\(Enum\):"/);
});

test('connection.yaml gives plain UUIDs, and an address with its zeros', () => {
  const file = connectionIn(`${YAML}  RX_TOF: 2A19\n`.replaceAll("'", '').replace(': ', ':\u00a0'));
  assert.is(file.address, 'c0:81:04:26:0a:64');
  assert.is(file.service, '5b1e8a520c3d4f6e9a702d4c6e8f1a3b');
  assert.is(file.characteristics.RX_TOF, '2a19');
  assert.is(connectionIn(YAML.replace('C0:81:4:26:A:64', '0A1B2C3D-0000-4000-8000-00805F9B34FB')).address, undefined);
});

test('a wrong connection.yaml names the key or the line', async () => {
  await fails(() => connectionIn(YAML.replace('5b1e', '5b1')), /"ble_service" must be a UUID/);
  await fails(() => connectionIn(YAML.replace('RX_STRING', 'RX_STR')), /"characteristics.RX_STRING".*missing/);
  await fails(() => connectionIn(YAML.replace('  RX_FLOAT', '\tRX_FLOAT')), /not valid YAML at line 8/);
});

test('one of the two files alone is refused, not simulated', async () => {
  assert.is(hasOwnRobot(folderWith()), false);
  assert.is(hasOwnRobot(folderWith(STUDENT_FILES)), true);
  await fails(() => hasOwnRobot(folderWith({ 'connection.yaml': YAML })), /but no cmd_types.py beside it/);
});

test('a stop command that could not be sent is refused before connecting', async () => {
  assert.equal(parseSettings({ stop: 'HALT' }), { version: 1, stop: ['HALT'] });
  await fails(() => parseSettings({ version: 2 }), /"version" must be 1/);
  await fails(() => parseSettings({ stop: 7 }), /"stop" must be a command/);
  const folder = folderWith({ ...STUDENT_FILES, 'robot.json': '{ "stop": "SETVEL" }' });
  await fails(() => connectOwnRobot(folder, assert.unreachable), /robot.json, "stop".*Did you mean 'SET_VEL'/);
});

test('a command is N:arg|arg, in ASCII and under 150 bytes', async () => {
  const encode = (...args) => encodeCommand(new Map([['GO', 12]]), 'GO', args);
  assert.is(encode(), '12:');
  assert.is(encode(-1.5, 'a b', true), '12:-1.5|a b|1');
  assert.is(encode('x'.repeat(146)).length, 149);
  await fails(() => encode('x'.repeat(147)), /150 bytes long/);
  for (const wrong of ['90°', NaN, undefined, [1, 2]]) await fails(() => encode(wrong), /An argument of GO must be/);
});

test.run();
