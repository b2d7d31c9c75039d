/** Zeroed memory on a cache line. Nothing is ever freed: the host allocates once per instance. */
export function allocate(bytes: i32): usize {
  const start = (heap.alloc(<usize>bytes + 64) + 63) & ~(<usize>63);
  memory.fill(start, 0, bytes);
  return start;
}

export function at(floats: usize, index: i32): usize {
  return floats + ((<usize>index) << 2);
}

export function get(floats: usize, index: i32): f32 {
  return load<f32>(floats + ((<usize>index) << 2));
}

export function put(floats: usize, index: i32, value: f32): void {
  store<f32>(floats + ((<usize>index) << 2), value);
}
