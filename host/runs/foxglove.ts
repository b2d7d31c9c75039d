// A run in Foxglove's own schemas, which are the only ones that its 3D panel draws. Lengths are in metres here.

import type * as foxglove from '@foxglove/schemas';
import * as schemas from '@foxglove/schemas/jsonschema.js';
import { rectangle } from '../base/chart.js';
import { bearing, type Point, type Pose, radians } from '../base/geometry.js';
import { bodyOffset } from '../car/sensors.js';
import type { Run } from './reader.js';
import type { RecordOf } from './records.js';

/** Messages of one schema, each at a time `t` of the station's clock. */
export interface Topic {
  name: string;
  schemaName: string;
  schema: object;
  messages: { t: number; message: object }[];
}

/** The field's frame has its origin in the corner (0, 0), with z up. The car's lies on the floor under the beacon, with x ahead. */
const [FIELD, CAR] = ['field', 'car'];
/** In cm. The station knows no heights, so these are for the picture alone. */
const [CAR_HEIGHT, OBSTACLE_HEIGHT] = [20, 60];
const [FIX_SIZE, MICROPHONE_SIZE, LINE_WIDTH] = [4, 10, 2];
const FIX_SECONDS = 4;
const LINE_STRIP: foxglove.LineType = 0;
const COLORS = {
  car: { r: 0.2, g: 0.6, b: 1, a: 0.7 },
  fix: { r: 0, g: 0.75, b: 0.5, a: 1 },
  refused: { r: 0.9, g: 0.2, b: 0.15, a: 1 },
  obstacle: { r: 0.6, g: 0.4, b: 0.85, a: 0.8 },
  field: { r: 0.55, g: 0.55, b: 0.55, a: 1 },
};

function metres({ x, y }: Point, z = 0): foxglove.Vector3 {
  return { x: x / 100, y: y / 100, z: z / 100 };
}

function poseOf({ x, y, heading = 0 }: Point & Partial<Pose>, z = 0): foxglove.Pose {
  const orientation = { x: 0, y: 0, z: Math.sin(heading / 2), w: Math.cos(heading / 2) };
  return { position: metres({ x, y }, z), orientation };
}

function ball(at: Point, z: number, size: number, color: foxglove.Color): foxglove.SpherePrimitive {
  return { pose: poseOf(at, z), size: metres({ x: size, y: size }, size), color };
}

function line(points: readonly Point[], color: foxglove.Color): foxglove.LinePrimitive {
  return {
    type: LINE_STRIP,
    pose: poseOf({ x: 0, y: 0 }),
    thickness: LINE_WIDTH / 100,
    scale_invariant: false,
    points: points.map((point) => metres(point)),
    color,
    colors: [],
    indices: [],
  };
}

/** One entity, which replaces the topic's last with this `id`. The schema requires every list, even an empty one. */
function scene(timestamp: foxglove.Time, id: string, parts: Partial<foxglove.SceneEntity>): foxglove.SceneUpdate {
  const lists = { arrows: [], cubes: [], spheres: [], cylinders: [], lines: [], triangles: [], texts: [], models: [] };
  const lasting = { lifetime: { sec: 0, nsec: 0 }, frame_locked: true, metadata: [] };
  return { deletions: [], entities: [{ timestamp, frame_id: FIELD, id, ...lasting, ...lists, ...parts }] };
}

/** The log has only the beacon's places, so each pose points the way that the beacon moves, or against it in reverse. */
function posesAlong({ direction, points }: RecordOf<'plan'>['legs'][number]): foxglove.Pose[] {
  return points.map((point, index) => {
    const travel = bearing(points[index - 1] ?? point, points[index + 1] ?? point);
    return poseOf({ ...point, heading: direction > 0 ? travel : travel + Math.PI });
  });
}

function obstacleShapes({ list, walls = [] }: RecordOf<'obstacles'>): Partial<foxglove.SceneEntity> {
  return {
    cylinders: list.map(({ x, y, radius }) => ({
      pose: poseOf({ x, y }, OBSTACLE_HEIGHT / 2),
      size: metres({ x: 2 * radius, y: 2 * radius }, OBSTACLE_HEIGHT),
      bottom_scale: 1,
      top_scale: 1,
      color: COLORS.obstacle,
    })),
    lines: walls.map(({ from, to }) => line([from, to], COLORS.obstacle)),
  };
}

function fieldShapes({ field: { width, length }, microphones }: Run['config']): Partial<foxglove.SceneEntity> {
  return {
    lines: [line(rectangle({ x: 0, y: 0 }, { x: width, y: length }), COLORS.field)],
    spheres: microphones.map((each) => ball(each, each.z, MICROPHONE_SIZE, COLORS.field)),
  };
}

function carShape({ car }: Run['config']): Partial<foxglove.SceneEntity> {
  const pose = poseOf({ x: bodyOffset(car), y: 0 }, CAR_HEIGHT / 2);
  const size = metres({ x: car.length, y: car.width }, CAR_HEIGHT);
  return { frame_id: CAR, cubes: [{ pose, size, color: COLORS.car }] };
}

/** `stampOf` must give the time at which a message is logged, since the panel looks up frames by a message's own stamp. */
export function foxgloveTopics({ config, history, start }: Run, stampOf: (t: number) => foxglove.Time): Topic[] {
  const topic = <Item extends { t: number }>(
    name: string,
    type: 'FrameTransform' | 'PoseInFrame' | 'PosesInFrame' | 'SceneUpdate',
    items: Item[],
    toMessage: (timestamp: foxglove.Time, item: Item, index: number) => object,
  ): Topic => ({
    name,
    schemaName: `foxglove.${type}`,
    schema: schemas[type],
    messages: items.map((item, index) => ({ t: item.t, message: toMessage(stampOf(item.t), item, index) })),
  });
  const sure = history.of('pose').filter(({ t }) => history.latest('particles', t)?.doubt === undefined);
  const poses = sure.flatMap(({ t, x, y, heading }) =>
    heading === null ? [] : { t, pose: poseOf({ x, y, heading: radians(heading) }) },
  );
  const fixes = history
    .of('fix')
    .flatMap(({ t, ok, x, y }) => (x === undefined || y === undefined ? [] : { t, ok, x, y }));

  return [
    topic('/tf', 'FrameTransform', poses, (timestamp, { pose }): foxglove.FrameTransform => ({
      timestamp,
      parent_frame_id: FIELD,
      child_frame_id: CAR,
      translation: pose.position,
      rotation: pose.orientation,
    })),
    topic('/3d/pose', 'PoseInFrame', poses, (timestamp, { pose }): foxglove.PoseInFrame => ({
      timestamp,
      frame_id: FIELD,
      pose,
    })),
    topic('/3d/path', 'PosesInFrame', history.of('plan'), (timestamp, { legs }): foxglove.PosesInFrame => ({
      timestamp,
      frame_id: FIELD,
      poses: legs.flatMap(posesAlong),
    })),
    topic('/3d/fixes', 'SceneUpdate', fixes, (timestamp, fix, index) =>
      scene(timestamp, `fix ${index + 1}`, {
        lifetime: { sec: FIX_SECONDS, nsec: 0 },
        spheres: [ball(fix, config.beacon.height, FIX_SIZE, fix.ok ? COLORS.fix : COLORS.refused)],
      }),
    ),
    topic('/3d/obstacles', 'SceneUpdate', history.of('obstacles'), (timestamp, record) =>
      scene(timestamp, 'obstacles', obstacleShapes(record)),
    ),
    // After a jump in time, the panel gets only the last message of each topic. So what never changes has a topic to itself.
    topic('/3d/field', 'SceneUpdate', [{ t: start }], (timestamp) => scene(timestamp, 'field', fieldShapes(config))),
    topic('/3d/car', 'SceneUpdate', poses.slice(0, 1), (timestamp) => scene(timestamp, 'car', carShape(config))),
    topic('/3d/trail', 'SceneUpdate', sure.slice(0, 1), (timestamp) =>
      scene(timestamp, 'trail', { lines: [line(sure, COLORS.car)] }),
    ),
  ];
}
