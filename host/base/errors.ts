/** The user can fix this: the message names cause and remedy, and the exit code is 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** The input was fine but the job could not be done: the message says why, and the exit code is 1. */
export class JobError extends Error {
  override name = 'JobError';
}

/** The reason of a halt that the user asked for. Input that was waiting is dropped with it. */
export class UserStop extends JobError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'the file or its folder does not exist. Check the path.',
  ENOTDIR: 'part of the path is not a folder. Check the path.',
  EISDIR: 'it is a folder without such files. Name a file.',
  EACCES: 'permission is denied. Check its permissions, or use another place.',
  EPERM: 'permission is denied. Close other programs that use it, or use another place.',
  EBUSY: 'another program has it open, such as Excel. Close it there.',
  EEXIST: 'it exists already. Choose another name, or delete it.',
  ENOSPC: 'the disk is full. Free some space.',
};

export function fileError(action: 'read' | 'write', path: string, error: unknown): InputError {
  return new InputError(`Cannot ${action} ${path}: ${FILE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error)}`);
}

/** Does `work` on a file, and words its failure for the user. */
export function onFile<T>(action: 'read' | 'write', path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw fileError(action, path, error);
  }
}

/** An error as it crosses to another thread or process, which keeps no classes. */
export interface PackedError {
  input: boolean;
  message: string;
}

export function packError(error: unknown): PackedError {
  return { input: error instanceof InputError, message: messageOf(error) };
}

export function unpackError({ input, message }: PackedError): Error {
  return input ? new InputError(message) : new JobError(message);
}
