/** A controller that also aborts with `parent`. Abort it when its work ends, which lets go of the parent. */
export function childController(parent: AbortSignal): AbortController {
  const child = new AbortController();
  const follow = (): void => child.abort(parent.reason);
  parent.addEventListener('abort', follow);
  child.signal.addEventListener('abort', () => parent.removeEventListener('abort', follow));
  if (parent.aborted) follow();
  return child;
}

/** Rejects as soon as the signal aborts, even if `work` takes no notice. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
