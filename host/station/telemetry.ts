import { formatCode } from '../base/code.js';
import { Emitter } from '../base/events.js';
import { degrees, type Point } from '../base/geometry.js';
import { round } from '../base/numbers.js';
import { VERSION } from '../base/package.js';
import { carSettings, toSettings } from '../config/settings.js';
import { learntProfile } from '../estimation/learnt-profile.js';
import type { Chassis } from '../missions/navigation.js';
import type { Pulse, Responses } from '../locate/pulse.js';
import { type Path, toLegs } from '../model/path.js';
import { type Header, LOG_FORMAT, type RecordOf, type RecordType, type RunRecord } from '../runs/records.js';
import type { World } from '../sim/world.js';
import type { Station } from './station.js';

const SAMPLE_PERIOD = 0.05;
const OBSTACLES_EVERY = 5;
const ENVELOPE_POINTS = 200;
const MOST_PARTICLES = 100;
const PLAN_POINT_EVERY = 3;

const brief = ({ x, y }: Point): Point => ({ x: round(x, 1), y: round(y, 1) });
const seconds = (time: number): number => round(time, 4);

/** Turns what the station announces into records, for the run log and the dashboard. Nothing flows back. */
export class Telemetry extends Emitter<{ record: RunRecord }> {
  readonly station: Station;
  readonly #simulation?: { world: World; seed: number };
  readonly #last = new Map<RecordType, string>();
  #samples = 0;
  #mapVersion = -1;

  constructor(station: Station, simulation?: { world: World; seed: number }) {
    super();
    this.station = station;
    this.#simulation = simulation;
    station.on('pulse', (pulse) => this.#onPulse(pulse));
    station.on('plan', (plan) => this.#onPlan(plan));
    station.on('target', (target) => this.#record('target', brief(target)));
    station.on('task', (task) => this.#record('task', task));
    station.on('call', (call) => this.#record('call', call));
    station.on('outcome', (outcome) => {
      // Before the outcome, since that of a script ends its log.
      if (outcome.result !== undefined || !outcome.ok || outcome.name === 'run') this.#recordLearnt();
      this.#record('outcome', outcome);
    });
    station.on('notice', (text) => this.#record('notice', { text }));
    station.on('output', ({ text }) => this.#record('output', { text: text.replaceAll('\x07', '').trimEnd() }));
    station.on('signal', (text) => this.#record('output', { text, signal: true }));
    station.on('mark', (place) => this.#record('mark', brief(place)));
    station.on('pitfall', (text) => this.#record('pitfall', { text }));
    if (station.rig.link) this.#listenTo(station.chassis);
    station.repeat(SAMPLE_PERIOD, () => this.#sample());
  }

  header(name: string): Header {
    const { clock, rig } = this.station;
    const { config } = rig.source ? this.station.hearing : this.station;
    const about = {
      format: LOG_FORMAT,
      version: VERSION,
      started: new Date().toISOString(),
      name,
      seed: this.#simulation?.seed ?? null,
    };
    return { type: 'header', t: seconds(clock.now()), ...about, config: toSettings(config) };
  }

  #record<Type extends RecordType>(type: Type, fields: Omit<RecordOf<Type>, 'type' | 't'>): void {
    this.emit('record', { type, t: seconds(this.station.clock.now()), ...fields } as RunRecord);
  }

  #recordChange<Type extends RecordType>(type: Type, fields: Omit<RecordOf<Type>, 'type' | 't'>): void {
    const text = JSON.stringify(fields);
    if (text !== this.#last.get(type)) this.#record(type, fields);
    this.#last.set(type, text);
  }

  #recordLearnt(): void {
    const profile = learntProfile(this.station.tracker, this.station.clock.now());
    if (profile) this.#record('learnt', { car: carSettings(profile) });
  }

  #listenTo({ car, loop }: Chassis): void {
    loop.on('overruled', (hazard) => this.#record('overruled', hazard));
    car.on('sent', (bytes) => this.#record('command', { text: spell(bytes) }));
    car.on(
      'beacon',
      (beacon) => car.role !== 'driver' && this.#recordChange('beacon', { ...beacon, code: formatCode(beacon.code) }),
    );
    car.on('controls', (controls) => this.#record('controls', controls));
    // A listener measures only as it connects, and its later silence is no lost link.
    car.on('roundTrip', (time) =>
      this.#record('link', { connected: true, roundTrip: car.role === 'listener' ? undefined : seconds(time) }),
    );
    car.on('range', ({ side, distance, time }) =>
      this.#record('range', { side, distance: distance < Infinity ? distance : null, measured: seconds(time) }),
    );
    car.on('reply', ({ kind, text, value }) => {
      this.#record('reply', { kind, text });
      const volts = kind === 'status' ? value.battery : value;
      if (typeof volts === 'number' && Number.isFinite(volts)) this.#record('battery', { volts });
    });
    car.on('interrupted', () => car.connected || this.#record('link', { connected: false }));
  }

  #onPulse(pulse: Pulse): void {
    const place = pulse.ok ? pulse : pulse.stranger;
    const microphones = pulse.microphones.map(({ level, arrival, residual, ...rest }) => ({
      ...rest,
      level: round(level, 1),
      arrival: arrival && round(arrival, 6),
      residual: residual && round(residual, 1),
    }));
    const why = pulse.ok ? {} : { cause: pulse.cause, reason: pulse.reason };
    this.#record('fix', {
      ok: pulse.ok,
      emitted: seconds(pulse.time),
      ...(place && { ...brief(place), sigma: round(place.sigma, 1) }),
      ...why,
      microphones,
    });
    if (pulse.responses) this.#record('responses', shrink(pulse.responses));
  }

  #onPlan({ start, arcs }: Path): void {
    const { model } = this.station.tracker;
    const legs = toLegs(start, arcs).map(({ direction, points }) => ({
      direction,
      points: points
        .filter((_, index) => index % PLAN_POINT_EVERY === 0 || index === points.length - 1)
        .map((point) => brief(model.beacon(point))),
    }));
    this.#record('plan', { legs });
  }

  #sampleParticles(): void {
    const { onMap, tracker } = this.station.perception;
    const isUnsure = onMap && tracker.knows !== 'pose';
    this.#recordChange('particles', {
      list: (isUnsure ? onMap.particles : []).slice(0, MOST_PARTICLES).map(({ filter: { state }, weight }) => ({
        x: round(state.x),
        y: round(state.y),
        heading: round(degrees(state.heading)),
        weight: round(weight, 3),
      })),
      doubt: isUnsure ? onMap.doubt : undefined,
    });
  }

  #sample(): void {
    const { tracker, clock, map } = this.station;
    if (tracker.knows !== 'nothing') {
      const state = tracker.at(clock.now());
      const [xx, xy, yy] = tracker.covariance.map((value) => round(value, 2)) as [number, number, number];
      this.#record('pose', {
        ...brief(state),
        heading: tracker.knows === 'pose' ? round(degrees(state.heading), 1) : null,
        speed: round(state.speed, 1),
        xx,
        xy,
        yy,
      });
    }
    const isDue = this.#samples++ % OBSTACLES_EVERY === 0;
    if (isDue && (this.station.perception.onMap || this.#last.has('particles'))) this.#sampleParticles();
    if (isDue && map.version !== this.#mapVersion) {
      this.#mapVersion = map.version;
      this.#recordChange('obstacles', {
        walls: map.known.walls,
        list: map.obstacles().map((each) => ({ ...brief(each), radius: round(each.radius, 1), kind: each.kind })),
      });
    }
    if (!this.#simulation) return;
    const { body, scene } = this.#simulation.world;
    const { state, touches } = body;
    const { obstacles = [], walls, otherCar } = scene;
    this.#record('truth', {
      ...brief(state),
      heading: round(degrees(state.heading), 1),
      speed: round(state.speed, 1),
      touches,
    });
    this.#recordChange('scene', {
      obstacles,
      walls,
      otherCar: otherCar && { ...brief(otherCar), heading: degrees(otherCar.heading) },
    });
  }
}

/** A binary payload is spelt in hexadecimal. */
function spell(command: Uint8Array): string {
  const bytes = Buffer.from(command).subarray(0, -1);
  const text = bytes.toString('latin1');
  return /^[FBRC]/.test(text) ? `${text[0]} 0x${bytes.toString('hex', 1)}` : text;
}

/** Keeps the highest of every few values, as one byte each. */
function shrink({ start, step, envelopes }: Responses): Omit<RecordOf<'responses'>, 'type' | 't'> {
  const factor = Math.ceil((envelopes[0]?.length ?? 0) / ENVELOPE_POINTS);
  const encode = (envelope: Float32Array): string => {
    const bytes = Buffer.alloc(Math.ceil(envelope.length / factor));
    envelope.forEach(
      (value, index) => (bytes[Math.floor(index / factor)] = Math.max(bytes[Math.floor(index / factor)]!, 255 * value)),
    );
    return bytes.toString('base64');
  };
  return { start: round(start, 6), step: step * factor, envelopes: envelopes.map(encode) };
}
