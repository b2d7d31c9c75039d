/**
 * The bundle gives this to yargs in place of `string-width`, whose emoji tables cost every command 0.1 s. yargs only
 * measures our own help texts, which have no wide characters and no colours.
 */
export default function plainWidth(text: string): number {
  return text.length;
}
