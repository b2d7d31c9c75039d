/** Memory on a cache line. The host allocates once per instance and nothing is ever freed, so it is new and holds zeros. */
export function allocate(bytes: i32): usize {
  return (heap.alloc(<usize>bytes + 64) + 63) & ~(<usize>63);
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
