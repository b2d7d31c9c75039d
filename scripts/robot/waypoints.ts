import type { RobotCommands } from 'kitt-station';

const FOOT = 30.48;
/** The course's, in feet. The robot starts on the first, facing any way. */
const WAYPOINTS = [
  [-4, -3],
  [-2, -1],
  [1, -1],
  [2, -3],
  [5, -3],
  [5, -2],
  [5, 3],
  [0, 3],
  [0, 0],
] as const;

/** Drive the nine waypoints by scan, turn and drive. */
export default async function (robot: RobotCommands): Promise<void> {
  await robot.place(FOOT * WAYPOINTS[0][0], FOOT * WAYPOINTS[0][1]);
  for (const [index, [x, y]] of WAYPOINTS.entries()) {
    const { miss } = await robot.goto(FOOT * x, FOOT * y);
    console.log(`Waypoint ${index + 1} at (${x}, ${y}) ft: ${miss.toFixed(0)} cm off, by the scan`);
  }
}
