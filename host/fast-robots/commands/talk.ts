import { integerIn, refuseArgument } from '../../base/arguments.js';
import { JobError } from '../../base/errors.js';
import { type Argument, decodeLines } from '../link/protocol.js';
import { command, WHY_SILENT } from './command.js';

const LONGEST_REPLY_SECONDS = 2;

export const talkCommands = {
  send: command({
    usage: 'send(name, ...args)',
    summary: "Sends one of the board's commands. Whatever the board answers is printed.",
    details: "For example, send('ECHO', 'hi'). It ends when the board has the command, not when it has obeyed.",
    run: ({ robot, signal }, name: string, ...args: Argument[]) => robot.send(name, args, signal),
  }),
  ask: command({
    usage: 'ask(name, ...args)',
    summary: 'Sends a command, and gives the first line of the answer.',
    async run({ robot, signal }, name: string, ...args: Argument[]): Promise<string> {
      await robot.settle(signal);
      const reply = await robot.ask(name, args, signal, LONGEST_REPLY_SECONDS);
      if (reply !== undefined) return reply;
      throw new JobError(`The board did not answer ${name} in ${LONGEST_REPLY_SECONDS} s. ${WHY_SILENT}`);
    },
    show: (reply) => reply,
  }),
  read: command({
    usage: 'read(key)',
    summary: "Reads a characteristic of connection.yaml, such as 'RX_FLOAT'.",
    details: 'It gives a number if the key has FLOAT in it, and text otherwise.',
    async run({ robot, signal }, key: string): Promise<number | string> {
      const keys = robot.profile.characteristics;
      if (!keys.includes(key)) throw refuseArgument('read(): the key', `in quotes, one of: ${keys.join(', ')}`, key);
      const bytes = await robot.link.read(key, signal);
      if (!/float/i.test(key)) return decodeLines(bytes).join('\n');
      if (bytes.length === 4) return bytes.readFloatLE();
      throw new JobError(`${key} holds ${bytes.length} bytes, but a float has 4. Check its UUID in connection.yaml.`);
    },
  }),
  received: command({
    usage: 'received(count?)',
    summary: "Gives the board's latest lines, or all of them.",
    run: ({ robot }, count?: number): string[] =>
      robot.received.slice(count === undefined ? 0 : -integerIn('count', count, 1, 1e6)),
  }),
  stop: command({
    usage: 'stop()',
    summary: 'Sends your stop command. Typed at the prompt, it does not wait its turn.',
    async run({ robot }): Promise<void> {
      robot.requireStop('stop()');
      if (!(await robot.stop())) throw new JobError('The stop was not confirmed. Pick the robot up, or switch it off.');
    },
  }),
};
