import { alongArc, type Point, type Pose } from '../base/geometry.js';

/** A stretch of constant curvature. Its length is negative in reverse. */
export interface Arc {
  length: number;
  curvature: number;
}

/** A pose of the rear axle, `along` cm from the start of its leg. The curvature is that on the way there. */
export interface Waypoint extends Pose {
  curvature: number;
  along: number;
}

/** Driving in one direction (1 or −1), from a stop or a cusp to the next. */
export interface Leg {
  direction: number;
  points: Waypoint[];
  sketch?: Point[];
  length: number;
}

/** From a pose of the rear axle. */
export interface Path {
  start: Pose;
  arcs: Arc[];
  /** Where a team's planner gave the path as points for the beacon: those of each leg. */
  sketch?: Point[][];
}

/** Where the beacon must end. */
export interface Goal extends Point {
  heading?: number;
  /** Arrive in reverse. */
  reverse?: boolean;
  /** Only the heading counts; the beacon may end anywhere this near, in cm. */
  within?: number;
  /** Never reverse onto ground that the sensors have not seen, and swerve onto it only if there is no other way. */
  onSeenGround?: boolean;
  /** The rules promise an empty field, so the car need not slow down for ground that it has not seen. */
  emptyField?: boolean;
  /** Time counts, and the last centimetres do not. */
  race?: boolean;
  /** The user has vouched for the ground behind the car. */
  mayReverseBlind?: boolean;
  /** In cm, where the usual tolerance is not needed or cannot be had. That of the heading grows with it. */
  tolerance?: number;
}

/** For a stop on the way to something else. */
export const ROUGH_TOLERANCE = 15;
export const SPACING = 4;

export function lengthOf(arcs: readonly Arc[]): number {
  return arcs.reduce((total, { length }) => total + Math.abs(length), 0);
}

export function endOf(start: Pose, arcs: readonly Arc[]): Pose {
  return arcs.reduce((pose, { length, curvature }) => alongArc(pose, length, curvature), start);
}

export function toLegs(
  start: Pose,
  arcs: readonly Arc[],
  { sketch, spacing = SPACING }: Pick<Path, 'sketch'> & { spacing?: number } = {},
): Leg[] {
  const legs: Leg[] = [];
  let pose = start;
  for (const { length, curvature } of arcs.filter((arc) => Math.abs(arc.length) > 1e-6)) {
    const direction = Math.sign(length);
    if (legs.at(-1)?.direction !== direction)
      legs.push({
        direction,
        points: [{ x: pose.x, y: pose.y, heading: pose.heading, curvature, along: 0 }],
        length: 0,
        sketch: sketch?.[legs.length],
      });
    const leg = legs.at(-1)!;
    const steps = Math.ceil(Math.abs(length) / spacing);
    for (let step = 0; step < steps; step++) {
      pose = alongArc(pose, length / steps, curvature);
      leg.length += Math.abs(length) / steps;
      leg.points.push({ curvature, along: leg.length, ...pose });
    }
  }
  return legs;
}

/** What is left of a path from one waypoint of its first leg on. */
export function arcsFrom(legs: readonly Leg[], index: number): Arc[] {
  return legs.flatMap(({ direction, points }, leg) =>
    points.slice((leg === 0 ? index : 0) + 1).map(({ along, curvature }, at) => ({
      length: direction * (along - points[(leg === 0 ? index : 0) + at]!.along),
      curvature,
    })),
  );
}

/** Whether the goal is that of face(), where the heading is all that counts. */
export function isFacing({ within }: Goal): boolean {
  return within !== undefined;
}
