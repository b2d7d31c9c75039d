import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { Replanner } from '#host/missions/replanner.js';

const test = suite('replanner');

test('a blocked route is a setback also when the search for another takes too long', () => {
  const [setbacks, timers] = [[], []];
  const navigation = {
    map: { version: 1 },
    clock: { now: () => 0, after: (_, action) => timers.push(action) },
    planner: { isQuick: true, plan: () => new Promise(() => undefined) },
    tracker: {},
    controller: {},
    onPlan: () => undefined,
  };
  const route = { start: { x: 0, y: 0, heading: 0 }, arcs: [{ length: 200, curvature: 0 }], costToGo: () => Infinity };
  const replanner = new Replanner(navigation, route, { setBack: (cause) => setbacks.push(cause) });
  replanner.reconsider({ leg: replanner.legs[0], progress: { along: 0 }, goal: {} });
  timers.forEach((action) => action());
  assert.equal([replanner.stranded, setbacks], [true, ['blocked']]);
});

test.run();
