import { formatCode } from '../base/code.js';
import { InputError, messageOf } from '../base/errors.js';
import { fixed } from '../base/numbers.js';
import { Random } from '../base/random.js';
import { DEFAULT_CODE, encodeBeaconSettings } from '../car/protocol.js';
import { loadConfig } from '../config/load.js';
import { codeSchema } from '../config/schema.js';
import { drawCorrelations } from '../setup/code-figures.js';
import { CodeRater, type Rating } from '../setup/codes.js';
import * as flags from './flags.js';
import { note, print, printJson } from './output.js';

export const options = {
  code: { type: 'string', describe: 'The code to rate, such as 0xEA28B7C5' },
  config: flags.config,
  json: flags.json,
  seed: flags.seed('Another seed finds other codes'),
  count: flags.whole('count', 'How many codes to list (default: 5)', 1, 100),
  against: flags.repeated("Another team's code; may be repeated", (codes) => codes),
  carrier: flags.whole('carrier', "In Hz (default: the config's)", 500, 20_000),
  'bit-rate': flags.whole('bit-rate', "In Hz (default: the config's)", 500, 5000),
  figures: flags.toggle('Draw the correlations, in a new folder under experiments'),
} as const;

function describe({ code, sideLobe, crossCorrelation, verdict, problems }: Rating): string {
  const cross = crossCorrelation === undefined ? '' : `, against the other ${fixed(crossCorrelation, 1)} dB`;
  return `${formatCode(code)}  ${verdict}: side lobe ${fixed(sideLobe, 1)} dB${cross}${problems.map((problem) => `\n  ${problem}`).join('')}`;
}

export function run(args: flags.Args<typeof options>): void {
  const parseCode = (text: string): number => {
    const { data, error } = codeSchema.safeParse(text);
    if (data === undefined)
      throw new InputError(`The code "${text}" ${error.issues[0]?.message.replace(' in quotes', '')}.`);
    return data;
  };
  const { beacon } = loadConfig(args.config);
  const settings = { carrier: args.carrier ?? beacon.carrier, bitRate: args['bit-rate'] ?? beacon.bitRate };
  try {
    encodeBeaconSettings({ ...beacon, ...settings, code: DEFAULT_CODE });
  } catch (error) {
    note(`Warning: ${messageOf(error)}`);
  }
  const rivals = args.against?.map(parseCode);
  const judge = new CodeRater(settings, rivals);
  const ratings =
    args.code === undefined
      ? judge.search(args.count ?? 5, new Random(args.seed ?? 1))
      : [judge.rate(parseCode(args.code))];
  if (args.figures && ratings[0]) {
    const [{ code }, runnerUp] = [ratings[0], ratings[1]?.code];
    const others = rivals ?? [runnerUp ?? []].flat();
    note(`The correlations of ${formatCode(code)} are in ${drawCorrelations(judge, code, others)}.`);
    if (others.length === 0) note('For a cross-correlation too, name a rival with --against CODE.');
  }
  const codes = ratings.map((rating) => ({ ...rating, code: formatCode(rating.code) }));
  if (args.json) return printJson({ ...settings, codes }, 1);
  print(`At a carrier of ${settings.carrier} Hz and ${settings.bitRate} bits a second; lower is better:`);
  ratings.map(describe).forEach(print);
}
