import { InputError } from '../base/errors.js';
import { minBy } from '../base/numbers.js';
import { ASIO, type Card, describeLibrary, type Listing } from './card-binding.js';
import type { StreamFormat } from './source.js';

/** The sound cards of this computer, and what decides how more of their inputs can be reached. */
export interface Inventory extends Listing {
  platform: NodeJS.Platform;
  /** Whether a PortAudio with ASIO is at hand. That says nothing of the card's own ASIO driver. */
  asio: 'present' | 'absent' | 'broken' | 'not-in-configured';
}

/** The lab's cards, each with all the words that drivers name it by. On Windows a Scarlett is only called Focusrite. */
const LAB_CARDS = [/scarlett|18i20|focusrite/i, /audiobox|presonus|1818 ?vsl/i];
/** The system's own mixers, and entries that record what the computer plays. */
const NO_MICROPHONES = /^(default|sysdefault|pulse|pipewire)$|loopback/i;
/** Windows' host interfaces, by rising delay. WDM-KS comes after WASAPI since it locks other programs out. */
const WINDOWS_SYSTEMS = [ASIO, 'Windows WASAPI', 'Windows WDM-KS', 'Windows DirectSound', 'MME'];
const USUAL_RATES = [48_000, 44_100];

const isIndex = (wanted: string): boolean => /^\d+$/.test(wanted);
const list = (cards: readonly Card[]): string => cards.map(({ index, name }) => `${index} "${name}"`).join(', ');
const widest = (cards: readonly Card[]): Card | undefined => minBy(cards, ({ channels }) => -channels);

export function isLikelyCard({ name, channels }: Card, needed: number): boolean {
  return channels >= needed && !NO_MICROPHONES.test(name);
}

/** The entries of the lab's card that `name` stands for. */
function entriesOfSameCard(cards: readonly Card[], name: string): Card[] {
  const words = LAB_CARDS.find((each) => each.test(name));
  const modelIn = (text: string): string | undefined => /\d+i\d+|solo/.exec(text.toLowerCase())?.[0];
  const isOtherModel = (other: string): boolean => new Set([name, other].map(modelIn).filter(Boolean)).size > 1;
  return cards.filter((card) => words?.test(card.name) && !isOtherModel(card.name) && !NO_MICROPHONES.test(card.name));
}

/** The entries that `wanted` can mean, in groups from the closest match to the loosest. */
function matchesOf(cards: readonly Card[], wanted: string): Card[][] {
  if (isIndex(wanted)) return [cards.filter(({ index }) => String(index) === wanted)];
  const text = wanted.toLowerCase();
  const byPart = cards.filter(
    ({ name }) => name.toLowerCase().includes(text) && /loopback/.test(text) === /loopback/i.test(name),
  );
  const sameCard = entriesOfSameCard(cards, byPart[0]?.name ?? wanted);
  return [cards.filter(({ name }) => name.toLowerCase() === text), byPart, sameCard];
}

/** The one step that makes more inputs of `card` show. */
function cure({ cards, platform, asio }: Inventory, card: Card | undefined, needed: number): string {
  const wider = entriesOfSameCard(cards, card?.name ?? '').find(({ channels }) => channels >= needed);
  if (wider) return `Use --audio ${wider.index}, which is "${wider.name}" with ${wider.channels} inputs.`;
  if (platform === 'darwin') return 'In Audio MIDI Setup, give the card an input format with all its channels.';
  if (platform !== 'win32') return 'In the sound settings, give the card its multichannel or Pro Audio profile.';
  if (card?.system === ASIO) return 'ASIO shows all the inputs that a card has, so plug in the card of the field.';
  return {
    absent:
      'Windows shows all inputs only through ASIO, which comes with "python -m pip install --upgrade sounddevice".',
    present: "Install the ASIO driver from the website of the card's maker.",
    broken: "The PortAudio in Python's sounddevice fails to start, so uninstall the ASIO drivers of other cards.",
    'not-in-configured': 'The PortAudio in "audio.library" has no ASIO, so name libportaudio64bit-asio.dll there.',
  }[asio];
}

function tooFewInputs(inventory: Inventory, card: Card, needed: number): string {
  return `"${card.name}" has ${card.channels} inputs, but ${needed} are needed. ${cure(inventory, card, needed)}`;
}

/** What to do if the field's card does not show enough inputs. */
export function adviceOn(inventory: Inventory, needed: number): string | undefined {
  const { cards } = inventory;
  const labCard = widest(cards.flatMap(({ name }) => entriesOfSameCard(cards, name)));
  if (labCard) return labCard.channels < needed ? tooFewInputs(inventory, labCard, needed) : undefined;
  if (cards.some((card) => isLikelyCard(card, needed))) return undefined;
  return `No sound card has ${needed} inputs. Plug it in. If it is listed already: ${cure(inventory, undefined, needed)}`;
}

/** The entries of the wanted card that have enough inputs, best first. `wanted` is an index, or part of a name. */
export function chooseEntries(inventory: Inventory, wanted: string, needed: number): Card[] {
  const { cards, library } = inventory;
  const matches = matchesOf(cards, wanted);
  const nearest = widest(matches.flat());
  if (!nearest) {
    throw new InputError(
      `No sound card matches "${wanted}". ${cards.length > 0 ? `Name one of: ${list(cards)}.` : 'None was found; plug it in.'}`,
    );
  }
  const entries = matches
    .map((group) => group.filter(({ channels }) => channels >= needed))
    .find(({ length }) => length > 0)
    ?.toSorted((a, b) => WINDOWS_SYSTEMS.indexOf(a.system) - WINDOWS_SYSTEMS.indexOf(b.system));
  if (!entries) {
    const inUse = `In use: ${nearest.system}, with ${describeLibrary(library)}.`;
    throw new InputError(`${tooFewInputs(inventory, nearest, needed)} ${inUse}`);
  }
  const rivalsOf = (card: Card): Card[] => entries.filter(({ system }) => system === card.system);
  const rivals = rivalsOf(entries[0]!);
  if (rivals.length > 1) throw new InputError(`Several sound cards match "${wanted}". Name one of: ${list(rivals)}.`);
  return entries.filter((card) => rivalsOf(card).length === 1);
}

/** The entry that `before` has become. Plugging a card in again changes its index, and the number that its name may hold. */
export function findAgain(cards: readonly Card[], before: Card, needed: number): Card | undefined {
  const unnumbered = ({ name }: Card): string => name.replace(/(?<=\()(\d+- |hw:\d+)/, '');
  // Another host interface has another delay, and may order the inputs differently.
  const fitting = cards.filter(({ system, channels }) => system === before.system && channels >= needed);
  return (
    fitting.find(({ name }) => name === before.name) ?? fitting.find((card) => unnumbered(card) === unnumbered(before))
  );
}

/** The formats to offer a card, best first. WASAPI accepts only the card's own rate and channel count. */
export function formatsToTry(card: Card, wanted: StreamFormat): StreamFormat[] {
  // Asked for fewer channels than there are, Windows' mixer blends the microphones. Elsewhere the first ones are taken.
  const blends = card.system !== ASIO && WINDOWS_SYSTEMS.includes(card.system);
  const counts = new Set(blends ? [card.channels] : [wanted.channels, card.channels]);
  const rates = new Set([wanted.rate, Math.round(card.rate), ...USUAL_RATES].filter((rate) => rate > 0));
  return [...counts].flatMap((channels) => [...rates].map((rate) => ({ rate, channels })));
}
